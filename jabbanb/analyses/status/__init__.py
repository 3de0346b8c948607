"""Reference points and stock status."""
