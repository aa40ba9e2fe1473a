"""The methods for flow lines."""
