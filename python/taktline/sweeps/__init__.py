"""Many models evaluated into one table."""
