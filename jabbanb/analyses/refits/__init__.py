"""Retrospective peels, hindcasts and the jackknife."""
