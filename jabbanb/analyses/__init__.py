"""A folder for each analysis: how it is computed, and its charts, tables and exhibits."""
