"""The distribution of a station's time, from the cells of its row."""

import math
from collections.abc import Callable
from fractions import Fraction

from .... import _values
from ...._distributions import Distribution, Normal, Triangular, Uniform, fit
from ...._distributions._times import FAMILIES
from .. import _units
from .._cells import Cell, Heading
from .._table import Row, Sheet
from ._cell_rules import (
    ROUNDING,
    agreed,
    blaming,
    checked,
    duration_in,
    positive_time,
    time_from_zero,
)
from ._line_columns import RANGE_COLUMNS

BY_MEAN_AND_SD = ("normal", "triangular", "uniform")
DISTRIBUTIONS = (
    *("constant", "exponential", "erlang", "gamma", "lognormal", "weibull"),
    *BY_MEAN_AND_SD,
)
RANGE = tuple(column.name for column in RANGE_COLUMNS)

_RANGES = {"triangular": RANGE, "uniform": ("min", "max")}
_HALF_WIDTHS = {"triangular": math.sqrt(6), "uniform": math.sqrt(3)}  # in standard deviations
_OTHER_NAMES = _units.by_word(
    {
        "normal": "norm,gauss,gaussian,normale,normalverteilung,normalverteilt,truncated normal",
        "triangular": "tri,tria,triang,triangle,triangulaire,dreieck,dreiecksverteilung",
        "uniform": "unif,uniforme,rectangular,gleichverteilung,gleichverteilt",
    }
)


def with_ranges(sheet: Sheet) -> Sheet:
    """Takes the columns of the shortest, likeliest and longest times, if any row needs them."""
    timed = sheet.headings.keys() & {"cycle_time", "rate"}
    if timed and not any(_family(row) in _RANGES for row in sheet.rows):
        return sheet
    found = sheet.candidates(RANGE_COLUMNS)
    # Only beside "CT max" is "CT min" the shortest time, and not the cycle time in minutes.
    twins = {_units.plain(heading.text).replace("max", "min") for heading in found["max"]}

    def usable(heading: Heading) -> bool:
        return sheet.is_free(heading) or _units.plain(heading.text) in twins

    headings = {name: at for name in RANGE if (at := next(filter(usable, found[name]), None))}
    if not headings or not (timed or headings.keys() >= {"min", "max"}):
        return sheet
    return sheet.widened(RANGE_COLUMNS, headings)


def _family(row: Row) -> str:
    """As the row names it, unchecked. An unreadable cell names none."""
    content = row["distribution"].content
    name = _units.key(content) if isinstance(content, str) else ""
    return _OTHER_NAMES.get(name, name)


def range_of(row: Row) -> tuple[str, ...]:
    """The columns of RANGE that give this row's time, which may be none."""
    if "max" not in row:
        return ()
    if row["distribution"].empty and row["cycle_time"].empty and row["rate"].empty:
        columns = _RANGES["uniform" if row["mode"].empty else "triangular"]
    else:
        columns = _RANGES.get(_family(row), ())
    return () if all(row[column].empty for column in columns) else columns


def work_time(row: Row, unit: str | None) -> Distribution:
    means = [
        (row[column], positive_time(row, column, unit))
        for column in ("cycle_time", "rate")
        if not row[column].empty
    ]
    if range_of(row):
        return _ranged_time(row, unit, means)
    if not means:
        timed = (row[c] for c in ("cycle_time", "rate") if row[c].heading.index is not None)
        raise next(timed, row["cycle_time"]).broken("given for every station")
    mean = agreed(means, "a cycle time")
    scvs = _scvs(row, unit, mean)
    scv = agreed(scvs, "an scv") if scvs else None
    if (cell := row["distribution"]).empty:
        with blaming((scvs or means)[0][0]):
            return fit(mean, scv or 0)
    family = checked(cell, _values.one_of(*DISTRIBUTIONS), _family(row) or cell.text())
    if scv is None and family not in ("constant", "exponential"):
        others = ", or columns for min and max" if family in _RANGES else ""
        raise cell.error(f"{family} needs an scv, a cv or a standard deviation{others}")
    if scv is None or family not in BY_MEAN_AND_SD:
        return _named_time(cell, family, mean, scv)
    spread = scvs[0][0]
    sd = time_from_zero(row, "sd", unit) if spread is row["sd"] else mean * math.sqrt(scv)
    return with_mean_and_sd(spread, family, mean, sd)


def with_mean_and_sd(cell: Cell, family: str, mean: float, sd: float) -> Distribution:
    """One of BY_MEAN_AND_SD. A triangle is symmetric. Errors name the `cell`."""
    with blaming(cell):
        if family == "normal":
            return Normal(mean=mean, sd=sd)
        half = sd * _HALF_WIDTHS[family]
        if half > mean * (1 + ROUNDING):
            raise ValueError(
                f"a {family} time with a mean of {mean:.4g} can have a standard deviation of at "
                f"most {mean / _HALF_WIDTHS[family]:.4g}, or it would reach below zero, "
                f"got {sd:.4g}; a gamma or a lognormal time can vary more"
            )
        low, high = mean - min(half, mean), mean + min(half, mean)
        return Uniform(low, high) if family == "uniform" else Triangular(low, mean, high)


def _scvs(row: Row, unit: str | None, mean: float) -> list[tuple[Cell, float]]:
    spreads: dict[str, Callable[[], float]] = {
        "scv": row["scv"].number,
        "cv": row["cv"].share,
        "sd": lambda: duration_in(row, "sd").to(unit) / mean,
    }
    scvs = []
    for column, spread in spreads.items():
        if not (cell := row[column]).empty:
            if (value := spread()) < 0:
                raise cell.broken("zero or more")
            scvs.append((cell, value if column == "scv" else float(Fraction(str(value)) ** 2)))
    return scvs


def _named_time(cell: Cell, family: str, mean: float, scv: float | None) -> Distribution:
    fields: dict[str, dict[str, float]] = {
        "constant": {"value": mean},
        "exponential": {"mean": mean},
        "erlang": {"mean": mean, "k": round(1 / max(scv or 1, 1e-12))},
    }
    with blaming(cell):
        time = FAMILIES[family](**fields.get(family, {"mean": mean, "scv": scv}))
    if scv is not None and not math.isclose(time.scv, scv, rel_tol=ROUNDING):
        raise cell.error(f"{family} cannot have an scv of {scv:.4g}")
    return time


def _ranged_time(row: Row, unit: str | None, means: list[tuple[Cell, float]]) -> Distribution:
    """A cycle time or a spread beside the range must bear it out."""
    for column in ("min", "max"):
        if row[column].empty:
            raise row[column].broken("given too, since a range needs both min and max")
    low, high = time_from_zero(row, "min", unit), positive_time(row, "max", unit)
    if high < low:
        raise row["max"].broken(f"at least the {row['min'].text()} in column {row['min'].heading}")
    time: Distribution = Uniform(low, high)
    if "mode" in range_of(row):
        mode = _mode(row, unit, low, high, means)
        time = Triangular(low, mode, high)
        # Planners often repeat the most likely time as the cycle time.
        means = [(cell, mean) for cell, mean in means if not math.isclose(mean, mode)]
    if (cell := row["distribution"]).empty:
        cell.source.warnings.append(
            f"Times from column {row['min'].heading} to column {row['max'].heading} that name no "
            f"distribution were taken as {time._noun}."
        )
    agreed([(row["max"], time.mean), *means], "a mean time")
    agreed([(row["max"], time.scv), *_scvs(row, unit, time.mean)], "an scv")
    return time


def _mode(
    row: Row, unit: str | None, low: float, high: float, means: list[tuple[Cell, float]]
) -> float:
    if not (cell := row["mode"]).empty:
        if not low <= (mode := time_from_zero(row, "mode", unit)) <= high:
            raise cell.broken(f"from min to max, here {row['min'].text()} to {row['max'].text()}")
        return mode
    if not means:
        raise cell.broken("given for a triangular time, as its most likely value")
    cell, mean = means[0]
    mode = 3 * mean - low - high
    slack = ROUNDING * (high - low)
    if not low - slack <= mode <= high + slack:
        raise cell.error(
            f"no triangular time from {low:.4g} to {high:.4g} has a mean of {mean:.4g}; if that is "
            'the most likely time, head its column "most likely"'
        )
    if not math.isclose(mode, mean):
        cell.source.warnings.append(
            f"Column {cell.heading} was taken for the mean of a triangular time. If it is the most "
            'likely time, head it "most likely".'
        )
    return min(max(mode, low), high)
