"""The one list of figures and tables, with captions and alt text."""
