"""Everything that decides a fit except the data and the seed."""
