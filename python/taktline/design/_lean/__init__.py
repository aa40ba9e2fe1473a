"""The search for the smallest buffers of a fluid line."""
