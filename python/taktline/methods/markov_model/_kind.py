"""The methods that evaluate a Markov model."""

from ...models._markov_model import MarkovModel
from .._event_table._methods import METHODS
from .._shared._method import Kind

MARKOV_MODEL = Kind("markov", MarkovModel, METHODS)
