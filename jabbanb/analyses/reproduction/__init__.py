"""What R JABBA found, and whether jabbanb finds the same."""
