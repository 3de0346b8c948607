"""The production model as a density that is quick to sample."""
