"""Product loops: their event table, its Markov model, and bounds from its moments."""
