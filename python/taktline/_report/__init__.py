"""One page about a model, for a reader who writes no Python."""
