"""How well a fit describes its data, and what it owes to its priors. Nothing is refitted."""
