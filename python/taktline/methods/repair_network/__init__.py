"""Methods for a depot and its bases."""
