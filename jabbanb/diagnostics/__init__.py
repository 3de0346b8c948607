"""How well a fit describes and predicts the data."""
