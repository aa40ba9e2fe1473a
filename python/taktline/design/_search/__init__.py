"""What all searches share: their options, evaluators, time limit and plan."""
