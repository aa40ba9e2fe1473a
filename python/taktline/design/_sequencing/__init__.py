"""The searches for the best cyclic order of jobs, and for the campaigns of a plant."""
