"""Priors on r and Bmsy/K from growth, maturity, mortality, steepness and selectivity."""
