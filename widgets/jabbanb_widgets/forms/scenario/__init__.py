"""The controls for a scenario's settings."""
