"""Stock Synthesis output, through delta-MVLN."""
