"""A line as overlapping windows of exact chains."""
