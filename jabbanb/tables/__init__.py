"""Results laid out as the tables of a working paper."""
