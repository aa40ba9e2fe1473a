"""The check of the toolkit's first argument."""

from .._errors import InputError
from .._wording import shown
from ..models._markov_model import MarkovModel


def require_model(model: object) -> None:
    if not isinstance(model, MarkovModel):
        raise InputError(f"model must be a MarkovModel, got {shown(model)}")
