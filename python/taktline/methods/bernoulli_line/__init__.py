"""The methods for lines of Bernoulli machines."""
