"""What the calls of the toolkit begin with."""

from .._errors import InputError
from .._wording import shown
from ..methods._call import job_for as job_for
from ..models._markov_model import MarkovModel


def require_model(model: object) -> None:
    if not isinstance(model, MarkovModel):
        raise InputError(f"model must be a MarkovModel, got {shown(model)}")
