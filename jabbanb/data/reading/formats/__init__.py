"""Each kind of file, as far as rows of cells."""
