"""The methods for a line of continuous material."""
