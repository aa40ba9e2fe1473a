"""The features of lines and plants, in the groups in which its methods and engines know them."""

from ...models._batch import Batch
from ...models._control import Control, Demand, Loop
from ...models._line import Line
from ...models._pallets import Pallets
from ...models._station import Failure, Station
from ...models._supply import Supply
from ...models.plant._calendar import Calendar
from ...models.plant._crew import Crew
from ...models.plant._places import Buffer, Limit
from ...models.plant._plant import Plant
from ...models.plant._product import Campaign, Product
from .._shared._features import features

# Holding costs change no flow, and only a result under pull control has them.
ROW = features(Line, "buffers") | features(Station, "holding_cost")
SERVERS = features(Station, "servers")
FAILURES = features(Station, "failures")
TIME_CLOCK = features(Failure, "clock")
SCRAP_AND_REWORK = features(Station, "scrap", "rework")
SUPPLY_BUFFER = features(Supply, "buffer")
SUPPLY = features(Line, "supply") | SUPPLY_BUFFER
CONTROL = (
    features(Line, "control", "demand")
    | features(Control, "cards", "stocks", "total", "loops", "cells", "batch")
    | features(Loop, "returns")
    | features(Demand, "backlog")
)
PALLETS = features(Line, "pallets") | features(Pallets, "buffer", "shared", "travel", "sharing")

OPEN_LINE = ROW | SERVERS | FAILURES | TIME_CLOCK | SCRAP_AND_REWORK | SUPPLY | CONTROL

FLOW = (
    features(Plant, "buffers", "limits")
    | features(Station, "to", "to_each", "needs", "prefer", "batch", "blocking", "supply")
    | features(Station, "holding_cost")
    | features(Batch, "least", "wait")
    | features(Buffer, "prefer", "transit_time", "accumulating")
    | features(Limit, "over")
    | SUPPLY_BUFFER
)
PRODUCTS = (
    features(Plant, "products", "sequence")
    | features(Product, "share", "times", "to", "route", "supply")
    | features(Campaign, "count")
    | features(Station, "setup_time", "setup_times")
)
PEOPLE = (
    features(Plant, "crews", "calendars", "calendar")
    | features(Crew, "size", "calendar", "walk_time")
    | features(Calendar, "period", "on", "hours", "breaks")
    | features(Station, "load_time", "crew", "setup_crew", "repair_crew", "priority", "calendar")
)
PLANT = FLOW | PRODUCTS | PEOPLE | SERVERS | FAILURES | TIME_CLOCK | SCRAP_AND_REWORK
