"""The search for the best cyclic order of jobs."""
