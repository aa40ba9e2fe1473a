"""Models, tables and comparisons that several tests share."""
