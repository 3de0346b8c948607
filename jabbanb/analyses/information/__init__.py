"""What the indices add to the catch and the priors, and how well they agree."""
