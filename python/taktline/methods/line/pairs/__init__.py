"""The published decompositions of a line into one pair of virtual machines for each buffer."""
