"""A plant from a sheet with one row a station."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...._errors import InputError
from ...._record import labelled
from ...._wording import shown
from ....models._routes import EXIT, SCRAP
from ....models._station import Station
from ....models.plant._places import Buffer
from ....models.plant._plant import Plant
from ....models.plant._product import Product
from .._cells import Cell
from .._table import Sheet
from ._cell_rules import blaming
from ._changeovers import changeovers_from
from ._crews import Crews
from ._flow import Flow, Link
from ._junctions import Junction, cell_of, junctions_of
from ._line_reading import model_name, model_unit, note_stations, row_groups
from ._line_rows import CREW_COLUMNS
from ._plant_limits import Owner, Role, limits_from
from ._plant_notes import note_flow
from ._plant_rows import TIME_COLUMNS, Step, steps_from
from ._products import product_names, products_from
from ._shifts import Shifts
from ._task_notes import note_tasks
from ._worksheets import CHANGEOVERS, CREWS, PRODUCTS, SHIFTS

RAW_PARTS = "raw parts"

_MOST_ROWS = 10_000  # tracing the flows takes time and memory in proportion to its square
_NEGLIGIBLE = 1e-6  # the time of an added source, as a share of that of the station that it feeds


class NothingAssembles(Exception):
    """The sheet has a column of quantities, which therefore must mean something else."""


def plant_from(sheet: Sheet, worksheets: Mapping[str, Sheet]) -> Plant:
    """Adds to the notes and warnings of the sheet, which has the PLANT_COLUMNS.

    `worksheets` has the tables beside it, by their kinds.
    """
    groups = row_groups(sheet)
    if len(groups) > _MOST_ROWS:
        raise groups[_MOST_ROWS][0]["name"].error(
            f"a plant in a sheet may have {_MOST_ROWS:,} rows, got {len(groups):,}"
        )
    rows = [row for group in groups for row in group]
    unit = model_unit(rows, TIME_COLUMNS)
    steps, lists = _with_people_and_products(sheet, worksheets, steps_from(groups, unit), unit)
    flow, junctions = junctions_of(steps)
    if "quantity" in sheet.headings and not any(each.assembles for each in junctions.values()):
        raise NothingAssembles
    builder = _Builder(flow, junctions)
    plant = builder.plant(name=model_name(rows), time_unit=unit, **lists)
    note_stations(sheet, [step.station for step in steps.values() if step.station], unit)
    note_flow(sheet, flow, junctions, builder.sources, plant.limits)
    note_tasks(sheet, worksheets, plant)
    return plant


def _with_people_and_products(
    sheet: Sheet, worksheets: Mapping[str, Sheet], steps: dict[str, Step], unit: str | None
) -> tuple[dict[str, Step], dict[str, Any]]:
    """The steps with all that their stations name, and the plant's own fields for that."""
    stations = {name: step.station for name, step in steps.items() if step.station}
    rows = {name: steps[name].row for name in stations}
    listed = worksheets[CREWS].rows if CREWS in worksheets else []
    shifts = Shifts(worksheets.get(SHIFTS), unit, [r["shift"] for r in (*rows.values(), *listed)])
    crews = Crews(worksheets.get(CREWS), [*rows.values()], shifts, unit)
    names = product_names(sheet, worksheets.get(PRODUCTS))
    tables = changeovers_from(worksheets.get(CHANGEOVERS), stations, names, unit)
    for name, row in rows.items():
        fields = {field: crews.named(row[column]) for column, field in CREW_COLUMNS.items()}
        stations[name] = stations[name].replace(
            **fields, calendar=shifts.named([row["shift"]]), setup_times=tables.get(name)
        )
    products, sequence = products_from(sheet, worksheets.get(PRODUCTS), stations, rows, unit)
    return {name: replace(step, station=stations.get(name)) for name, step in steps.items()}, {
        "products": products,
        "sequence": sequence,
        "crews": crews.crews,
        "calendars": shifts.calendars.values(),
        "calendar": shifts.default,
    }


class _Builder:
    """Gives each row its station and buffers, and each junction the places that it needs.

    Attributes:
        sources: The names of the sources that were added, by the rows that they feed.
    """

    def __init__(self, flow: Flow, junctions: Mapping[str, Junction]) -> None:
        self._flow, self._steps, self._junctions = flow, flow.steps, junctions
        self._owners: dict[str, Owner] = {
            name: (name, "station" if step.station else "buffer")
            for name, step in self._steps.items()
        }
        self._after = {name: self._buffers_after(step) for name, step in self._steps.items()}
        self._merges: dict[Link, str] = {}  # where the flows of one piece meet before an assembly
        self.sources: dict[str, str] = {}
        for name, step in self._steps.items():
            if name in flow.starts and flow.into[name] and step.station:
                label = f"{RAW_PARTS} for {name}" if self.sources else RAW_PARTS
                self.sources[name] = self._fresh(label, name, "station")
            merged = [piece for piece in junctions[name].pieces if len(piece) > 1]
            for piece in merged if junctions[name].assembles else ():
                label = f"before {name}" + (f" from {piece[0].origin}" if merged[1:] else "")
                self._merges |= dict.fromkeys(piece, self._fresh(label, name, "station"))

    def plant(self, **fields: Any) -> Plant:
        places: list[Station | Buffer] = []
        for step in self._steps.values():
            self._check_quantity(step)
            places += self._places(step, fields["products"])
        stations = [place for place in places if isinstance(place, Station)]
        buffers = [place for place in places if isinstance(place, Buffer)]
        names = [str(each.name) for each in stations] + [each.name for each in buffers]
        owners = {name: self._owners[name] for name in names}
        cells = {name: step.row["limit"] for name, step in self._steps.items()}
        limits = limits_from(cells, owners)
        try:
            return Plant(stations, buffers, limits=[each for _, each in limits], **fields)
        except InputError as error:
            by_label = {f"limit {number}": cell for number, (cell, _) in enumerate(limits, 1)}
            cell = by_label.get(where := error.place[-1] if error.place else "")
            problem = f"{where}: {error.problem}" if where and not cell else error.problem
            raise (cell or self._cell_at_fault(where, error.problem)).error(problem) from None

    def _fresh(self, name: str, row: str, role: Role) -> str:
        while name in self._owners:
            name += "'"
        self._owners[name] = (row, role)
        return name

    def _buffers_after(self, step: Step) -> dict[str, str]:
        """For each target that a station reaches through a buffer, that buffer."""
        name, onward, size = step.name, step.onward, step.buffer["size"]
        if not step.station:
            return {}
        if onward.how == "each":
            held = [t for t in onward.targets if t in self._steps or step.buffer["transit_time"]]
            return {t: self._fresh(f"after {name} for {t}", name, "buffer") for t in held if size}
        # A table of shares has one name for each, so a choice beside rejects needs a name too.
        named = {each.target for each in step.rejects} & set(onward.targets)
        if size or (step.rejects and (named or onward.shares or onward.targets[1:])):
            return dict.fromkeys(onward.targets, self._fresh(f"after {name}", name, "buffer"))
        return {}

    def _last(self, link: Link) -> str:
        """The place that a part leaves as it ends the link."""
        through = {} if link.reject else self._after[link.origin]
        return through.get(link.target, link.origin)

    def _entry(self, origin: str, target: str, *, reject: bool = False) -> str:
        return self._merges.get(Link(origin, target, reject), target)

    def _places(self, step: Step, products: Sequence[Product]) -> list[Station | Buffer]:
        name, junction = step.name, self._junctions[step.name]
        entries = {target: self._entry(name, target) for target in step.onward.targets}
        route = step.onward.route(entries.values())
        fields, merges = self._gathering(step, junction)
        with blaming(step.row["name"]):
            if not step.station:
                return [Buffer(name, to=route, **fields, **step.buffer)]
            after = self._after[name]
            if step.onward.how == "each":
                routes = {buffer: entries[target] for target, buffer in after.items()}
                fields["to_each"] = [after.get(target, entry) for target, entry in entries.items()]
            else:
                routes = dict.fromkeys(after.values(), route)  # type: ignore[arg-type]
                fields["to"] = self._with_rejects(step, next(iter(routes), route))
            buffers = [Buffer(buffer, to=to, **step.buffer) for buffer, to in routes.items()]
            station = step.station.replace(**fields)
        return [*self._source(step, station, products), *merges, station, *buffers]

    def _with_rejects(self, step: Step, good: Any) -> Any:
        if not step.rejects:
            return None if good == EXIT else good
        shares = {good: 1 - sum((each.share for each in step.rejects), Fraction())}
        for each in step.rejects:
            entry = self._entry(step.name, each.target, reject=True)
            shares[entry] = shares.get(entry, 0) + each.share
        return {place: float(share) for place, share in shares.items()}

    def _gathering(self, step: Step, junction: Junction) -> tuple[dict[str, Any], list[Buffer]]:
        """The fields by which a row takes its parts, and the buffers in which flows merge first."""

        def first(links: list[Link]) -> list[str]:
            members = set(links)
            return [self._last(link) for link in junction.first if link in members]

        if not junction.assembles:
            return {"prefer": first(junction.first)}, []
        needs, merges = {}, []
        for piece in junction.pieces:
            if merge := self._merges.get(piece[0]):
                with blaming(step.row["name"]):
                    merges.append(Buffer(merge, size=0, to=step.name, prefer=first(piece)))
            needs[merge or self._last(piece[0])] = self._quantity(piece)
        return {"needs": needs}, merges

    def _quantity(self, piece: list[Link]) -> int:
        steps = (self._steps[link.origin] for link in piece if not link.reject)
        given = [step for step in steps if step.quantity]
        for step in given:
            if step.quantity != given[0].quantity:
                raise step.row["quantity"].broken(
                    f"{given[0].quantity} as in row {given[0].number}, since both rows bring the "
                    f"same piece to {shown(piece[0].target)}"
                )
        return (given[0].quantity if given else None) or 1

    def _check_quantity(self, step: Step) -> None:
        junctions = (self._junctions.get(target) for target in step.onward.targets)
        if (step.quantity or 1) > 1 and not any(each and each.assembles for each in junctions):
            raise step.row["quantity"].error(
                f"is {step.quantity}, but {shown(step.name)} leads to no assembly; give a quantity "
                'only in the row just before one, and count machines in a column "servers"'
            )

    def _source(self, step: Step, station: Station, products: Sequence[Product]) -> list[Station]:
        """A station that parts come back to is no source, so it gets one that holds no part."""
        if step.name not in self.sources:
            return []
        if station.batch:
            raise cell_of(self._flow, self._flow.into[step.name][0]).error(
                f"sends parts back to {shown(step.name)}, where raw parts start in batches; add a "
                "row before it that brings the raw parts, with a buffer that holds a batch"
            )
        with blaming(step.row["name"]):
            times = (each.times[step.name] for each in products if each.times)
            own = station._time() or next(times)
            source = Station(self.sources[step.name], time=own.mean * _NEGLIGIBLE, to=step.name)
            return [source.replace(blocking="before", calendar=station.calendar)]

    def _cell_at_fault(self, label: str, problem: str) -> Cell:
        """Where to mend what `Plant` has found wrong with the place that has this label."""
        rows = (
            row
            for place, (row, _) in self._owners.items()
            if label in (labelled("station", place), labelled("buffer", place))
        )
        scrapping = (name for name, step in self._steps.items() if SCRAP in step.onward.targets)
        step = self._steps[next(rows, None) or next(scrapping, next(iter(self._steps)))]
        cells = [step.row["next"], step.row["name"]]
        if problem.startswith("blocking"):
            cells.insert(0, step.row["blocking"])
        for column, field in CREW_COLUMNS.items():
            if problem.startswith(f"its {field} "):
                cells.insert(0, step.row[column])
        if problem.startswith(("needs", "a batch")):
            cells.insert(0, step.row["batch_size"])
            for link in self._flow.into[step.name]:
                place = self._merges.get(link) or self._last(link)
                if f"from {shown(place)}," in problem and self._steps[link.origin].quantity:
                    cells.insert(0, self._steps[link.origin].row["quantity"])
        return next((cell for cell in cells if cell.heading.index is not None), step.row["buffer"])
