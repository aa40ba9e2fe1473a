"""For each kind of model, the keys that may name a spreadsheet beside its file."""

from collections.abc import Mapping

from ...models._assembly import Assembly
from ...models._job_shop import JobShop
from ...models._sourcing import Sourcing
from . import _operations, _shop, _sourcing
from ._fields import SheetField

LINKED_SHEETS: Mapping[type, Mapping[str, SheetField]] = {
    Assembly: _operations.SHEETS,
    JobShop: _shop.SHEETS,
    Sourcing: _sourcing.SHEETS,
}
