"""The catalogue's figures and tables, drawn from a session."""
