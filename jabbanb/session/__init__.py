"""The one mutable object: data, scenarios and results."""
