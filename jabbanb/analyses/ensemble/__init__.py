"""Several results pooled by weight."""
