"""The search for the best stocks of spares."""
