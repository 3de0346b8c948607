"""File formats. Each module turns bytes into rows of cells and knows nothing of stocks."""
