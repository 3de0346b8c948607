"""The text of the paper: one module for each section, written from the results."""
