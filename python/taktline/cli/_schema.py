"""taktline schema"""

import json

from ..files._schema import model_schema


def schema() -> None:
    """Print the JSON Schema of model files."""
    print(json.dumps(model_schema(), indent=2))
