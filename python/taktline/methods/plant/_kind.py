from ...models._plant import Plant
from .._shared._method import Kind

PLANT = Kind("plant", Plant, {})
