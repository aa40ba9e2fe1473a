"""fit_log: from a file to fitted failure modes or cycle times."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from .._errors import InputError
from .._record import Record
from .._values import Many, Text, one_of
from .._wording import counted, listed, shown
from ..files._disk import PathLike, as_path
from ..files.sheets import _units
from ..files.sheets._units import SECONDS, folded
from ..models._station import Clock
from ..models.plant._clock_times import HOUR
from ._answer import LogFit, MachineFit, ModeFit, some_names, warn
from ._dates import ORDERS, time_zone
from ._families import Times
from ._hours import Hours, quiet_spells
from ._rows import Entry, Log
from ._stops import Mode, RowProblem, Stop, modes_of, without_overlaps
from ._times import CHOICES, LEAST_TESTED, TimeFit, fit_times

_STOP_UNIT = "min"
_FAR_OUT = 10  # times the median
_LONG_SPELL = 30  # times the mean of the others, which an exponential time is once in 1e13


class _Options(Record):
    clock: Annotated[Clock, BeforeValidator(one_of("time", "operation"))]
    hours: Text | None
    planned: Many[Text]
    dist: Annotated[str, BeforeValidator(one_of(*CHOICES))]
    dates: Annotated[str, BeforeValidator(one_of(*ORDERS))] | None
    timezone: Text | None
    time_unit: Text | None
    machine: Text | None
    columns: Mapping[str, str]


def fit_log(
    path: PathLike,
    *,
    clock: Clock = "time",
    hours: str | None = None,
    planned: Iterable[str] = (),
    dist: str = "best",
    dates: str | None = None,
    timezone: str | None = None,
    time_unit: str | None = None,
    machine: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> LogFit:
    """Fits failure modes to a log of stops, or distributions to measured cycle times.

    The answer's `apply_to` puts them into a line. `clock`, `hours` and `planned` are for stops
    only.

    Args:
        path: A CSV, TSV or XLSX file. Its header tells which of the two it holds.
        clock: The clock of the fitted failures. With "time", the default, uptime includes the time
            starved or blocked. "operation" declares that the machines worked whenever they were up.
        hours: When the plant works, such as "Mon-Fri 06:00-22:00". With None, the default, it
            always does, so nights and weekends count as uptime.
        planned: The causes of stops, such as breaks, that are neither failures nor uptime.
        dist: The family to fit: "exponential", "gamma", "lognormal" or "weibull"; "moments" for the
            law of `fit`; or "best", the default, which chooses among the four families and falls
            back on "moments" if a test rejects its choice.
        dates: The order of day, month and year: "dmy", "mdy" or "ymd". With None, the default, the
            dates themselves must settle it.
        timezone: The plant's time zone, such as "Europe/Berlin", to allow for summer time. With
            None, the default, times without an offset are taken as written.
        time_unit: The unit of durations and cycle times that have none in the file, such as "s" or
            "min". The default is None.
        machine: The name of the machine, where no column gives it. The default is None.
        columns: Headers that are not recognised, by their role, such as {"start": "Off"}. With
            None, the default, all columns are found by their usual headers.

    Raises:
        InputError: An option is wrong, or the file cannot be read or has too little to fit.

    Example:
        >>> import taktline as tl
        >>> from pathlib import Path
        >>> seconds = [27, 31, 30, 28, 33, 29, 32, 30, 26, 34]
        >>> rows = ["machine,cycle time (s)", *(f"saw,{each}" for each in seconds)]
        >>> _ = Path("cycles.csv").write_text("\\n".join(rows))
        >>> line = tl.Line([tl.Station("saw", time=1)], time_unit="min")
        >>> tl.fit_log("cycles.csv").apply_to(line).stations[0].time.mean
        0.5
    """
    file = as_path(path)
    causes: Any = [planned] if isinstance(planned, str) else planned
    options = _Options(
        clock=clock,
        hours=hours,
        planned=causes,
        dist=dist,
        dates=dates,
        timezone=timezone,
        time_unit=time_unit,
        machine=machine,
        columns=columns or {},
    )
    unit = _units.time_unit(options.time_unit or "")
    if options.time_unit and not unit:
        raise InputError(f"time_unit must be {listed(map(shown, SECONDS))}, got {shown(time_unit)}")
    calendar = Hours.parse(hours) if hours else None
    zone = time_zone(timezone) if timezone else None
    try:
        log = Log(file, options.columns, options.machine, unit)
        if log.holds_stops:
            answer = _fit_stops(log.stops(options.dates, zone), calendar, options)
        else:
            answer = _fit_cycles(log, options)
    except InputError as error:
        if error.place[:1] == (str(file),):
            raise
        raise InputError(error.problem, (str(file), *error.place)) from None

    problems = sorted([*log.problems, *answer.problems], key=lambda problem: problem.row)
    warnings = [*log.warnings, *answer.warnings]
    if problems:
        rows = counted(len({problem.row for problem in problems}), "row")
        warnings.append(f"{rows} could not be taken as written, first row {problems[0].row}")
    for warning in warnings:
        warn(warning)
    notes = (*log.notes, *answer.notes)
    return replace(answer, problems=tuple(problems), notes=notes, warnings=tuple(warnings))


def _fit_cycles(log: Log, options: _Options) -> LogFit:
    if options.hours or options.planned or options.clock != "time":
        raise InputError("holds cycle times, and --hours, --planned and --clock are for stops")
    samples, unit = log.cycle_times()
    size = float(SECONDS[unit or "s"])
    machines, warnings = [], []
    for name, by_row in samples.items():
        times = np.array(list(by_row.values()))
        time = fit_times(
            times, options.dist, size, mean=float(times.mean()), count=len(times), memoryless=False
        )
        machines.append(MachineFit(name=name, time=time))
        warnings += _misfit(time, f"the cycle times{_of(name)}")
        if len(times) < LEAST_TESTED:
            warnings.append(f"there are too few cycle times{_of(name)} for a test: {len(times)}")
        far = np.array(list(by_row))[times > _FAR_OUT * np.median(times)]
        if len(far) and (time.rejected or time.tested is None):
            warnings.append(
                f"the cycle times{_of(name)} have {counted(len(far), 'value')} over {_FAR_OUT} "
                f"times their median, first in row {far[0]}; remove any that include a stop"
            )
    return LogFit(machines=tuple(machines), time_unit=unit, warnings=tuple(warnings))


def _fit_stops(entries: list[Entry], hours: Hours | None, options: _Options) -> LogFit:
    planned = set(map(folded, options.planned))
    causes = {folded(entry.cause): entry.cause for entry in entries if entry.cause}
    warnings = [
        f"no stop has the planned cause {shown(cause)}"
        for cause in options.planned
        if folded(cause) not in causes
    ]
    stops, problems = _on_the_clock(entries, hours, planned)
    moments = [t for own in stops.values() for s in own for t in (s.start, s.end) if t is not None]
    first, last = min(moments, default=0.0), max(moments, default=0.0)

    machines = []
    for name, own in stops.items():
        failures, overlaps = without_overlaps(name, own)
        problems += overlaps
        modes, spells = modes_of(failures, [stop for stop in own if stop.planned], first, last)
        fits = []
        for cause, mode in sorted(modes.items(), key=lambda m: (-len(m[1].ages), m[0] or "")):
            subject = (f" for {shown(cause)}" if cause else "") + _of(name)
            if not (spells.sum() > 0 and sum(mode.repairs) > 0):
                lack = "uptime" if sum(mode.repairs) > 0 else "length"
                warnings.append(f"the stops{subject} have no known {lack}, and are left out")
                continue
            fits.append(_fit_mode(cause, mode, float(spells.sum()), options.dist))
            warnings += _misfit(fits[-1].mttf, f"the uptimes{subject}")
            warnings += _misfit(fits[-1].mttr, f"the repairs{subject}")
        if fits:
            lost = sum(fit.mttr.distribution.mean / fit.mttf.distribution.mean for fit in fits)
            machines.append(MachineFit(name=name, modes=tuple(fits), availability=1 / (1 + lost)))
            warnings += _long_spell(name, spells, failures)
    if not machines:
        raise InputError(
            "has too few stops for a fit: it takes a repair of known length and some uptime, "
            "within the working hours and not planned"
        )

    if hours is None and (quiet := quiet_spells(np.array([e.start.wall for e in entries]))):
        warnings.append(
            f"no stop begins {' or '.join(quiet)}; if the plant is closed then, every MTTF is too "
            'long, so give the working hours, such as --hours "Mon-Fri 06:00-22:00"'
        )
    counts = [mode.mttf.count for machine in machines for mode in machine.modes]
    if few := sum(count < LEAST_TESTED for count in counts):
        warnings.append(
            f"fewer than {LEAST_TESTED} stops stand behind {counted(few, 'mode')} of "
            f"{len(counts)}; such times are taken as exponential, and their means are rough"
        )
    return LogFit(
        machines=tuple(machines),
        time_unit=_STOP_UNIT,
        clock=options.clock,
        problems=tuple(problems),
        notes=_clock_notes(options, last - first),
        warnings=tuple(warnings),
    )


def _on_the_clock(
    entries: list[Entry], hours: Hours | None, planned: set[str]
) -> tuple[dict[str | None, list[Stop]], list[RowProblem]]:
    stops: dict[str | None, list[Stop]] = defaultdict(list)
    problems = []
    for entry in entries:
        start, end = entry.start.instant, entry.end.instant if entry.end else None
        if hours:
            start = hours.until(entry.start.wall)
            end = max(start, hours.until(entry.end.wall)) if entry.end else None
            if end in (None, start) and not hours.include(entry.start.wall):
                text = "lies outside the working hours; left out"
                problems.append(RowProblem(entry.row, entry.machine, "outside hours", text))
                continue
        is_planned = folded(entry.cause or "") in planned
        stops[entry.machine].append(Stop(entry.row, entry.cause, start, end, is_planned))
    return stops, problems


def _fit_mode(cause: str | None, mode: Mode, uptime: float, dist: str) -> ModeFit:
    def fitted(times: Times, total: float, count: int) -> TimeFit:
        unit = float(SECONDS[_STOP_UNIT])
        return fit_times(times, dist, unit, mean=total / count, count=count, memoryless=True)

    return ModeFit(
        cause=cause,
        mttf=fitted(np.diff(mode.ages), uptime, max(mode.failures, 1)),
        mttr=fitted(np.array(mode.repairs), sum(mode.repairs), len(mode.repairs)),
    )


def _of(machine: str | None) -> str:
    return f" of {shown(machine)}" if machine else ""


def _misfit(times: TimeFit, subject: str) -> list[str]:
    if not times.rejected:
        return []
    outcome = "; only their mean and scv are kept" if times.family == "moments" else ""
    return [f"{subject} do not fit the {times.tested} family (p {times.p_value:.3f}){outcome}"]


def _long_spell(machine: str | None, spells: Times, failures: list[Stop]) -> list[str]:
    longest = int(spells.argmax())
    others = (spells.sum() - spells[longest]) / (len(spells) - 1)
    if len(spells) < LEAST_TESTED or spells[longest] < _LONG_SPELL * others:
        return []
    where = "before" if longest < len(failures) else "after"
    return [
        f"{spells[longest] / spells.sum():.0%} of the uptime{_of(machine)} is one spell {where} "
        f"row {failures[min(longest, len(failures) - 1)].row}; if that is a shutdown, a gap in the "
        "log or a wrong date, its MTTF is too long"
    ]


def _clock_notes(options: _Options, seconds: float) -> tuple[str, ...]:
    counts = f"in the working hours {options.hours}" if options.hours else "around the clock"
    less = f" Stops for {some_names(options.planned)} are neither." if options.planned else ""
    meaning = {
        "time": "it counts all uptime, starved and blocked time too",
        "operation": "all uptime is taken as work, so it is too long for a machine that waited",
    }
    return (
        f"Uptime and repairs count {counts}, {seconds / HOUR:,.1f} hours in all.{less}",
        f"MTTF is on the {options.clock} clock: {meaning[options.clock]}.",
    )
