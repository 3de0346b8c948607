"""The diagnostics with their captions."""
