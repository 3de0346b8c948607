"""A verdict on each diagnostic of a fit."""
