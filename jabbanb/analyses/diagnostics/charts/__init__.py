"""Charts of a fit's diagnostics."""
