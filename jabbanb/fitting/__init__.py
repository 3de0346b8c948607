"""Fitting a scenario, and the results."""
