"""Lines under pull control."""
