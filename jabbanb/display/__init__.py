"""What charts, tables and exhibits are built from."""
