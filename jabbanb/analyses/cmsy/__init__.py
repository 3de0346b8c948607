"""The catch-only method CMSY, and CMSY.BSM."""
