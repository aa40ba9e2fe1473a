"""The drawing of a line or a plant: what it shows, its symbols, and the two ways to paint it."""
