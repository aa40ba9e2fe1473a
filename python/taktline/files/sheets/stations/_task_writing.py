"""The people, hours and products of a plant, as cells of its stations and as worksheets."""

from collections.abc import Iterator
from typing import Any

from ...._distributions import Distribution
from ...._record import labelled
from ...._wording import shown
from ....models._station import Station
from ....models.plant._calendar import ALWAYS, Calendar
from ....models.plant._clock_times import shifts_in
from ....models.plant._plant import Plant
from ._clock_cells import clock_text, days_text, shifts_text, span_text, within
from ._further_times import spread_of
from ._line_rows import CREW_COLUMNS
from ._product_headings import column_for
from ._products import EQUAL
from ._shifts import DEFAULT
from ._station_writing import Record, refusal, time_cells
from ._worksheets import CHANGEOVERS, CREWS, PRODUCTS, SHIFTS


def check_products(plant: Plant) -> None:
    for product in plant.products:
        if product.route or product.to:
            what = "route" if product.route else 'own way ("to")'
            raise refusal(f"the {what} of {labelled('product', product.name)}")


def task_cells(plant: Plant, name: str, *, alone: bool) -> Record:
    """Those of a station's row. If its table is `alone` in the file, it also gives the walk."""
    station, label = plant._network.stations[name], plant._network.label(name)
    cells: Record = {column: getattr(station, field) for column, field in CREW_COLUMNS.items()}
    cells |= {"priority": station.priority or None, "shift": station.calendar}
    cells |= _further_cells("load_time", station.load_time, f"the loading of {label}")
    cells |= _further_cells("changeover", station.setup_time, f"the changeover of {label}")
    if alone and station.crew:
        walk = plant._people.crews[station.crew].walk_time
        cells |= _further_cells("walk", walk, f"the walk of {labelled('crew', station.crew)}")
    return cells | _product_cells(plant, name, station)


def worksheets_of(plant: Plant) -> dict[str, list[Record]]:
    """Those that have any rows, by their titles."""
    tables = {
        CREWS: [*_crews(plant)],
        SHIFTS: [*_shifts(plant)],
        PRODUCTS: [*_products(plant)],
        CHANGEOVERS: [*_changeovers(plant)],
    }
    return {title: records for title, records in tables.items() if records}


def lost_tasks(plant: Plant, back: Plant) -> str | None:
    """What of a plant's calendars, crews and products is not in the one that was read back."""
    for key in ("calendars", "crews", "products"):
        ours, theirs = ({each.name: each for each in getattr(p, key)} for p in (plant, back))
        for name, record in ours.items():
            label = labelled(record._noun, name)
            if name not in theirs:
                return label
            for field, value in record:
                if _spelt(value) != _spelt(getattr(theirs[name], field)):
                    return f"{shown(field)} of {label}"
        if list(ours) != list(theirs):
            return f"this order of {key}"
    if plant.sequence != back.sequence:
        return "this sequence" if plant.sequence else "the random order of these products"
    same_hours = (plant.calendar or ALWAYS) == (back.calendar or ALWAYS)
    return None if same_hours else "the calendar of the plant"


def _spelt(value: Any) -> Any:
    return None if value == {} else value


def _further_cells(column: str, time: Distribution | None, what: str) -> Record:
    if not time:
        return {}
    cells = time_cells(time, what)
    if "cycle_time" not in cells:
        raise refusal(f"the {time._noun} time of {what}")
    mean = cells.pop("cycle_time")
    return {column: mean} | {spread_of(spread, column): cell for spread, cell in cells.items()}


def _product_cells(plant: Plant, name: str, station: Station) -> Record:
    """A product's time has columns for its spread only where that is not the station's."""
    label = plant._network.label(name)
    times = {
        each.name: each.times[name] for each in plant.products if each.times and name in each.times
    }
    if not times:
        return {}
    usual = _spread(station._time() or next(iter(times.values())), label)
    cells = {} if station._time() else dict(usual)
    for product, time in times.items():
        column, what = column_for(product), f"{labelled('product', product)} at {label}"
        own = _further_cells(column, time, what)
        if (spread := _spread(time, what)) == usual:
            own = {column: own[column]}
        elif not spread:
            own[spread_of("scv", column)] = 0
        cells |= own
    return cells


def _spread(time: Distribution, what: str) -> Record:
    cells = time_cells(time, what).items()
    return {column: cell for column, cell in cells if column != "cycle_time" and cell is not None}


def _crews(plant: Plant) -> Iterator[Record]:
    for crew in plant.crews:
        walk = _further_cells("walk", crew.walk_time, f"the walk of {labelled('crew', crew.name)}")
        yield {"crew": crew.name, "heads": crew.size, "shift": crew.calendar, **walk}


def _shifts(plant: Plant) -> Iterator[Record]:
    is_plain = [each.name for each in plant.calendars] == [plant.calendar] == [DEFAULT]
    for calendar in plant.calendars:
        default = "yes" if calendar.name == plant.calendar else "no"
        named: Record = {} if is_plain else {"calendar": calendar.name, "default": default}
        yield from (named | record for record in _spans(calendar))


def _spans(calendar: Calendar) -> list[Record]:
    """A row for each shift, if reading spells those as the calendar does, or else its own text."""
    if not calendar.hours:
        return [{"period": calendar.period, "from": a, "to": b} for a, b in calendar.on or ()]
    shifts = shifts_in(calendar.hours)
    pauses = shifts_in(calendar.breaks) if calendar.breaks else []
    spans = dict.fromkeys(pause.span for pause in pauses)
    breaks = [[each for span in spans if (each := within(span, shift))] for shift in shifts]
    texts = shifts_text(shifts), shifts_text(each for own in breaks for each in own) or None
    if texts != (calendar.hours, calendar.breaks):
        return [{"hours": calendar.hours, "breaks": calendar.breaks}]
    return [
        {
            "days": days_text(shift.days) or None,
            "from": clock_text(shift.span[0]),
            "to": clock_text(shift.span[1]),
            "breaks": ", ".join(span_text(each.span) for each in own) or None,
        }
        for shift, own in zip(shifts, breaks, strict=True)
    ]


def _products(plant: Plant) -> Iterator[Record]:
    """Campaigns of no parts list the products, where the sequence does not have them in order."""
    names = [product.name for product in plant.products]
    if not plant.sequence:
        for product in plant.products:
            share = EQUAL if product.share is None else product.share
            yield {"product": product.name, "share": share}
    elif names != [*dict.fromkeys(campaign.product for campaign in plant.sequence)]:
        for name in names:
            yield {"product": name, "campaign_size": 0}
    for campaign in plant.sequence:
        yield {"product": campaign.product, "campaign_size": campaign.count}


def _changeovers(plant: Plant) -> Iterator[Record]:
    for name, station in plant._network.stations.items():
        what = f"a changeover of {plant._network.label(name)}"
        for before, row in (station.setup_times or {}).items():
            for after, time in row.items():
                cells = _further_cells("changeover", time, what) or {"changeover": 0}
                yield {"station": name, "from": before, "to": after, **cells}
