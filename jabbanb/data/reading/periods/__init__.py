"""Rows by week, month or quarter, and making years of them."""
