"""The production model: its equations, its priors and densities, and the simulator."""
