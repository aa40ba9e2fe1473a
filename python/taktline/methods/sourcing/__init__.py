"""Make or buy under service levels."""
