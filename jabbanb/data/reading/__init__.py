"""From files as they are kept to checked data."""
