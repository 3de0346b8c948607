"""To and from R JABBA: its saved fits, the check that they reproduce, and a folder for R."""
