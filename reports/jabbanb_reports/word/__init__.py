"""Bringing an edited Word file up to date: a merge of what was generated, is there, and is new."""
