"""Finding the table among the cells: its names, its years and its numbers."""
