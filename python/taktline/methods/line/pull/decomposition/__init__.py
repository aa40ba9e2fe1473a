"""A controlled line as closed networks of cards, one for each loop."""
