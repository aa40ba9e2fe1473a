"""What the methods of all kinds share: the context of a run, the drivers and the solvers."""
