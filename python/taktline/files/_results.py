"""Result files."""

import math
from typing import Any

from pydantic import TypeAdapter, ValidationError

from .._errors import InputError
from .._results._result import Result
from .._wording import shown
from ._disk import PathLike
from ._models import DEFAULT_KIND, class_named, read, take_kind


def load_result(source: PathLike | dict[str, Any]) -> Result:
    """Reads back a result of `evaluate`, as the result class of its kind of model.

    Args:
        source: The path of a .json file that `save` wrote, or a dictionary that the result's
            `to_dict` made.

    Raises:
        InputError: The file cannot be read, is damaged, or holds no result of `evaluate`.
    """
    return _result_from(dict(source)) if isinstance(source, dict) else read(source, _result_from)


def _result_from(data: dict[str, Any]) -> Result:
    if "method" not in data:
        raise InputError("is no result of evaluate, since it has no method")
    kind = take_kind(data, DEFAULT_KIND)
    adapter: TypeAdapter[Result] = TypeAdapter(class_named(kind)._result)
    try:
        result = adapter.validate_python(data | {"kind": kind})
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        if fault["type"] == "missing":
            raise InputError(f"{place} is missing") from None
        rule = fault["msg"].replace("Input should be", "must be")
        raise InputError(f"{place} {rule}, got {shown(fault['input'])}") from None
    _check_values(result.to_dict())
    try:
        result._tables()
    except (LookupError, ValueError):
        raise InputError("is damaged, since its lists do not fit each other") from None
    return result


def _check_values(data: Any, path: tuple[object, ...] = ()) -> None:
    """Refuses what `save` cannot have written, although its type is right."""
    if isinstance(data, dict | list):
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            _check_values(item, (*path, key))
        return
    rule = None
    if isinstance(data, float) and not math.isfinite(data):
        rule = "finite"
    elif isinstance(data, float) and path[-1] == "error" and data < 0:
        rule = "zero or more"
    elif isinstance(data, str) and any("\ud800" <= char <= "\udfff" for char in data):
        rule = "valid Unicode"
    if rule:
        raise InputError(f"{'.'.join(map(str, path))} must be {rule}, got {shown(data)}")
