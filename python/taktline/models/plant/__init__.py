"""A plant: its places, products, people and hours, and the rules between them."""
