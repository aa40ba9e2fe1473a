"""Says in plain words what a sheet's people, hours and products were taken for."""

from collections.abc import Iterator, Mapping

from ...._wording import counted, shown, some
from ....models._station import CREW_FIELDS, Station
from ....models.plant._calendar import ALWAYS, Calendar
from ....models.plant._clock_times import DAY, HOUR
from ....models.plant._crew import Crew
from ....models.plant._plant import Plant
from .._table import Sheet
from ._worksheets import CREWS

_MOST_NOTES = 50  # on crews, and on calendars


def note_tasks(sheet: Sheet, worksheets: Mapping[str, Sheet], plant: Plant) -> None:
    """Also passes on the notes and the warnings of the worksheets."""
    for table in worksheets.values():
        sheet.notes.append(
            " ".join(table.notes).replace("Read as a workbook, from", "Also read", 1)
        )
        sheet.warnings.extend(f"Worksheet {shown(table.title)}: {each}" for each in table.warnings)
    stations = plant._network.stations
    sheet.notes.extend(_crew(crew, stations) for crew in plant.crews[:_MOST_NOTES])
    sheet.notes.extend(_tasks(plant))
    sheet.notes.extend(_hours(plant))
    sheet.notes.extend(_mix(plant))
    if plant.crews and CREWS not in worksheets:
        sheet.notes.append("No worksheet gives the sizes of the crews, so each has one head.")
        sheet.warnings.append(
            f"Took {some([shown(crew.name) for crew in plant.crews])} for "
            f"{'one person each' if plant.crews[1:] else 'one person'}, for whom the stations "
            'wait. For more, add a worksheet "Crews" with the columns "Crew" and "Heads".'
        )


def _crew(crew: Crew, stations: Mapping[str, Station]) -> str:
    tasks: dict[str, list[str]] = {}
    for name, station in stations.items():
        for key in (key for key, named in station._crews().items() if named == crew.name):
            verb = "loads" if key == "crew" and station.load_time else CREW_FIELDS[key]
            tasks.setdefault(verb, []).append(shown(name))
    doing = "; it ".join(f"{verb} {some(names)}" for verb, names in tasks.items())
    walk = f" and a walk time of {crew.walk_time.mean:.6g}" if crew.walk_time else ""
    return (
        f"The crew {shown(crew.name)} has {counted(crew.size, 'head')}{walk}; "
        f"it {doing or 'has no task'}."
    )


def _tasks(plant: Plant) -> Iterator[str]:
    if any(station.crew and not station.load_time for station in plant.stations):
        yield "An operator stays for the whole cycle, unless the station has a load time."
    if any(station.load_time for station in plant.stations):
        yield "A load time comes on top of the cycle time, which the machine runs alone."
    if any(station.priority for station in plant.stations):
        yield "A crew goes first to the station with the highest number for its priority."


def _hours(plant: Plant) -> Iterator[str]:
    followers: dict[str | None, list[str]] = {plant.calendar: ["the plant"]}
    working: list[Station | Crew] = [*plant.stations, *plant.crews]
    for each in working:
        if each.calendar:
            followers.setdefault(each.calendar, []).append(shown(each.name))
    for calendar in plant.calendars[:_MOST_NOTES]:
        who = some(followers.get(calendar.name, ["nothing"]))
        yield f"The calendar {shown(calendar.name)} holds for {who}: {_times(calendar)}."
    if ALWAYS in followers:
        yield f"Work goes on at all hours for {some(followers[ALWAYS])}."


def _times(calendar: Calendar) -> str:
    hours = calendar._pattern
    work = hours.share * hours.period
    if not calendar.hours:
        return f"{work:.6g} of work in each period of {hours.period:.6g}"
    breaks = f", less the breaks {calendar.breaks}" if calendar.breaks else ""
    span = "on every day of the week" if hours.period == DAY else "a week"
    return f"{calendar.hours}{breaks}, which is {work / HOUR:.4g} hours {span}"


def _mix(plant: Plant) -> Iterator[str]:
    if plant.sequence:
        campaigns = [f"{each.count:,} of {shown(each.product)}" for each in plant.sequence]
        yield f"The products run in turn, again and again: {some(campaigns)}."
    elif plant.products:
        weights = [1 if each.share is None else each.share for each in plant.products]
        shares = [
            f"{100 * weight / sum(weights):.4g}% {shown(each.name)}"
            for each, weight in zip(plant.products, weights, strict=True)
        ]
        yield f"The products come in random order: {some(shares)}."
    if any(station.setup_time or station.setup_times for station in plant.stations):
        yield "A server changes over whenever its next part is of another product than its last."
    if tabled := [shown(station.name) for station in plant.stations if station.setup_times]:
        yield f"At {some(tabled)} the changeover depends on the two products."
