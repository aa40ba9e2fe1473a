"""Users' own Markov models."""
