"""Lines that are planned period by period."""
