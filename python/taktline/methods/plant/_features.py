"""The features of a line, in the groups in which its methods and engines know them."""

from ...models._control import Control, Demand, Loop
from ...models._line import Line
from ...models._pallets import Pallets
from ...models._station import Failure, Station
from ...models._supply import Supply
from .._shared._features import features

# Holding costs change no flow, and only a result under pull control has them.
ROW = features(Line, "buffers") | features(Station, "holding_cost")
SERVERS = features(Station, "servers")
FAILURES = features(Station, "failures")
TIME_CLOCK = features(Failure, "clock")
SCRAP_AND_REWORK = features(Station, "scrap", "rework")
SUPPLY = features(Line, "supply") | features(Supply, "buffer")
CONTROL = (
    features(Line, "control", "demand")
    | features(Control, "cards", "stocks", "total", "loops", "cells", "batch")
    | features(Loop, "returns")
    | features(Demand, "backlog")
)
PALLETS = features(Line, "pallets") | features(Pallets, "buffer", "shared", "travel", "sharing")

OPEN_LINE = ROW | SERVERS | FAILURES | TIME_CLOCK | SCRAP_AND_REWORK | SUPPLY | CONTROL
