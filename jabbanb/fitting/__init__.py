"""The production model, its sampler and its results."""
