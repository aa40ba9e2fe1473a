"""The search for the release of raw parts that gives a wanted lead time."""
