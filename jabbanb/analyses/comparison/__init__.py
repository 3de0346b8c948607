"""Scenarios beside each other, and beside a previous assessment."""
