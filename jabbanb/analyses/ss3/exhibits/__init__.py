"""Stock Synthesis results with their captions."""
