"""Catch and index series: reading, checking and simulating them."""
