"""The decomposition of lines with constant cycles and random stops into fluid pairs."""
