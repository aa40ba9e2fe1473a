"""Planning studies: issues, their alternatives, and the plans that combine them."""
