"""The JSON Schema of model files."""

import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from .._distributions._times import FAMILIES, read_time
from .._results._result import FORMAT
from .._values import places
from ..methods._kinds import KINDS
from ._models import DEFAULT_KIND

_TIME = {"$ref": "#/$defs/Time"}
_FOR_PYTHON = re.compile(r"\n+(Raises|Example):\n.*", re.DOTALL)  # the last sections of a docstring
_PLACES = {"anyOf": [{"type": "integer", "minimum": 0}, {"const": "inf"}]}


class _Generator(GenerateJsonSchema):
    def function_plain_schema(self, schema: Any) -> JsonSchemaValue:
        """A field that has several spellings and is not known here may hold anything."""
        check = schema["function"]["function"]
        if getattr(check, "func", None) is read_time:
            return {"x-time": True}
        return dict(_PLACES) if check is places else {}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        check = schema["function"]["function"]
        plain = getattr(check, "__module__", "") == places.__module__
        return super().function_before_schema(schema) if plain else {}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])


def model_schema() -> dict[str, Any]:
    """It checks keys and types. The rules between values are checked when a model is loaded."""
    classes = [*(kind.model for kind in KINDS.values()), *FAMILIES.values()]
    _, whole = models_json_schema([(c, "validation") for c in classes], schema_generator=_Generator)
    definitions = _with_times(whole["$defs"])
    for definition in definitions.values():
        if text := definition.get("description"):
            definition["description"] = _FOR_PYTHON.sub("", text)

    def choice(cls: type, key: str, name: str, default: str) -> dict[str, str]:
        definition = definitions[cls.__name__]
        definition["properties"][key] = {"const": name}
        if name != default:
            definition.setdefault("required", []).append(key)
        return {"$ref": f"#/$defs/{cls.__name__}"}

    families = [choice(cls, "dist", name, "fit") for name, cls in FAMILIES.items()]
    definitions["Time"] = {"anyOf": [{"type": "number", "exclusiveMinimum": 0}, *families]}
    for kind in KINDS.values():
        definitions[kind.model.__name__]["properties"]["format"] = {"const": FORMAT}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A taktline model, format {FORMAT}",
        "anyOf": [choice(kind.model, "kind", name, DEFAULT_KIND) for name, kind in KINDS.items()],
        "$defs": definitions,
    }


def _with_times(node: Any) -> Any:
    if isinstance(node, list):
        return list(map(_with_times, node))
    if not isinstance(node, dict):
        return node
    return _TIME if "x-time" in node else {key: _with_times(item) for key, item in node.items()}
