"""Stock status, projections and management advice."""
