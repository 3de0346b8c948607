"""CMSY and delta-MVLN, the methods set beside the production model."""
