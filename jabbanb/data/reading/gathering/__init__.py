"""A stock put together from files that arrive one at a time."""
