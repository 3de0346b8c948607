"""From a Stock Synthesis run's files to a checked run."""
