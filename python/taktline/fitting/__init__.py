"""From logs of stops and measured cycle times to the parameters of a model."""
