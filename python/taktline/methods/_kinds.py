"""The register of the kinds of model. Evaluation, files and the command line all read it."""

from typing import Any

from .._errors import InputError
from .._wording import listed, shown
from ._shared._method import Kind
from .assembly._kind import ASSEMBLY
from .bernoulli_line._kind import BERNOULLI_LINE
from .container_loop._kind import CONTAINER_LOOP
from .cyclic_line._kind import CYCLIC_LINE
from .fluid_line._kind import FLUID_LINE
from .job_shop._kind import JOB_SHOP
from .line._kind import LINE
from .markov_model._kind import MARKOV_MODEL
from .parallel_machines._kind import PARALLEL_MACHINES
from .period_line._kind import PERIOD_LINE
from .plant._kind import plant_kind
from .product_loops._kind import PRODUCT_LOOPS
from .repair_network._kind import REPAIR_NETWORK
from .slotted_line._kind import SLOTTED_LINE
from .sourcing._kind import SOURCING

_ALL: list[Kind[Any]] = [
    LINE,
    plant_kind(LINE),
    CYCLIC_LINE,
    PERIOD_LINE,
    CONTAINER_LOOP,
    BERNOULLI_LINE,
    SLOTTED_LINE,
    FLUID_LINE,
    PRODUCT_LOOPS,
    PARALLEL_MACHINES,
    REPAIR_NETWORK,
    MARKOV_MODEL,
    SOURCING,
    JOB_SHOP,
    ASSEMBLY,
]
KINDS = {kind.name: kind for kind in _ALL}


def kind_of(model: object) -> Kind[Any]:
    for kind in KINDS.values():
        if isinstance(model, kind.model):
            return kind
    classes = listed(kind.model.__name__ for kind in KINDS.values())
    raise InputError(f"model must be a {classes}, built or read with load(), got {shown(model)}")
