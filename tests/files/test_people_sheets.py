"""People, hours and products in sheets, against the same plants written in Python."""

import json
import re
from datetime import datetime, time, timedelta

import jsonschema
import openpyxl
import pytest

import taktline as tl
from support.lines import DATA, EXAMPLES
from taktline import Calendar, Crew, Product, Station
from taktline.files._models import load_noted, model_from
from taktline.files._schema import model_schema

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

CASES = {
    case["id"]: case["model"]
    for case in json.loads((DATA / "plants.json").read_text())["cases"]
    if case["group"] == "people"
}
LINE = tl.Line([Station("a", time=1), Station("b", time=2)], [0], time_unit="min")


@pytest.fixture
def read(tmp_path):
    """Takes worksheets as rows, or as text with bars between rows and semicolons between cells."""

    def from_tables(stations, **others):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in {"Stations": stations, **others}.items():
            sheet = book.create_sheet(title)
            for row in [r.split(";") for r in rows.split("|")] if isinstance(rows, str) else rows:
                sheet.append(row)
        book.save(tmp_path / "in.xlsx")
        model, notes, warnings = load_noted(tmp_path / "in.xlsx")
        return model, " ".join(notes), " ".join(warnings)

    return from_tables


def two(headings="", a="", b="", *, routed=False):
    """The stations of LINE with further columns. With routes they are a plant's."""
    first = ("next;", "b;", ";") if routed else ("", "", "")
    return f"name;ct (min);buffer;{first[0]}{headings}|a;1;0;{first[1]}{a}|b;2;;{first[2]}{b}"


def minutes_of(plant, station="a"):
    return plant._people.station_hours[station].spans


def test_the_motor_line_has_its_fitters_and_two_shifts():
    plant, notes, warnings = load_noted(DATA / "e-motor.xlsx")
    assert plant.crews == (Crew("Maint", size=2),)
    assert [each.name for each in plant.stations if not each.repair_crew] == ["RB"]
    assert plant._people.scheduled().share * 1440 == pytest.approx(2 * (480 - 40))
    assert "14.67 hours on every day of the week" in " ".join(notes)
    assert not warnings


def test_the_motor_plant_makes_what_a_separate_simulation_gave():
    made = tl.evaluate(tl.load(DATA / "e-motor.xlsx"), precision=0.003).schedule.per_day
    assert made.value == pytest.approx(537.8, abs=2.2 + made.error)


def test_the_manual_cell_is_held_back_by_its_busiest_operators():
    """Two of them work for 95 s on each part, and walk for at most 6."""
    made = 3600 * tl.evaluate(tl.load(DATA / "manual-cell.csv"), precision=0.003).throughput.value
    assert 0.99 * 3600 / 101 < made < 3600 / 95


def test_a_line_with_changeovers_and_no_mix_runs_equal_campaigns():
    plant, _, warnings = load_noted(DATA / "smt.csv")
    # The slowest stations take 28, 34 and 44 s, and 250 minutes hold 425 parts of their mean.
    assert [(each.product, each.count) for each in plant.sequence] == [(p, 500) for p in "ABC"]
    assert plant.products[2].times["PnP 1"] == tl.Constant(44)
    assert [each.setup_time for each in plant.stations[::6]] == [tl.Constant(900), None]
    assert "campaigns of 500 parts" in warnings[-1]
    assert 'worksheet "Products"' in warnings[-1]


def test_operators_without_a_worksheet_are_one_person_each():
    plant, notes, _ = load_noted(DATA / "manual-cell.csv")
    assert plant.crews == tuple(Crew(f"operator {n}", walk_time=3) for n in (1, 2, 3))
    assert [each.crew and each.crew[-1] for each in plant.stations] == [*"112", None, *"233"]
    assert "each has one head" in notes[-1]


def test_crews_have_their_tasks_and_their_shifts(read):
    plant, notes, _ = read(
        two("Worker;Loading time (s);Repaired by;Prio;Shift", "team;30;Fitters;2;24/7", "auto"),
        Resources="Team;Headcount;Shift;Walk (s)|Team;3;;6|Fitters;2;Day",
        Shifts="Shift;Start;End|Early;6:00;14:00|Late;14:00;22:00|Day;7:00;16:00",
    )
    tasks = {"crew": "Team", "load_time": 0.5, "repair_crew": "Fitters", "priority": 2}
    assert plant == tl.Plant(
        [Station("a", time=1, to="b", calendar="always", **tasks), Station("b", time=2)],
        crews=[Crew("Team", size=3, walk_time=0.1), Crew("Fitters", size=2, calendar="Day")],
        calendars=[
            Calendar("shifts", hours="06:00-14:00; 14:00-22:00"),
            Calendar("Day", hours="07:00-16:00"),
        ],
        calendar="shifts",
        time_unit="min",
    )
    assert 'The crew "Team" has 3 heads and a walk time of 0.1; it loads "a".' in notes


def test_unlike_walks_of_a_crew_are_averaged(read):
    plant, _, warnings = read(two("operator;walk (min)", "Team;0.25", "team;0.75"))
    assert plant.crews == (Crew("Team", walk_time=0.5),)
    assert "their mean" in warnings


def test_a_repair_crew_may_stand_beside_a_further_failure_mode(read):
    plant, _, _ = read("name;ct;mttf;mttr;repair crew|a;1;9;1;|;;20;2;fitter")
    assert [(len(s.failures), s.repair_crew) for s in plant.stations] == [(2, "fitter")]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("22:00", "6:00"),
        (time(22), time(6)),
        (datetime(2031, 5, 5, 22), datetime(2031, 5, 6, 6)),
        (timedelta(hours=22), timedelta(hours=30)),
        (22 / 24, 0.25),
        (22, 6),
        ("10 PM", "6:00 a.m."),
        ("22.00", "0600"),
    ],
)
def test_a_night_shift_in_any_spelling_has_its_break_on_the_next_day(read, start, end):
    shifts = [("Days", "From", "To", "Breaks"), ("Sun", start, end, "2:00-2:30")]
    plant, _, _ = read(two(), Shifts=shifts)
    assert minutes_of(plant) == ((0, 120), (150, 360), (7 * 1440 - 120, 7 * 1440))


@pytest.mark.parametrize(
    ("shifts", "spans", "warning"),
    [
        ("from;to;break (min)|6:00;14:00;30", ((360, 585), (615, 840)), "in its middle"),
        ("from;to;breaks|6:00;14:10;9:00-9:30|14:00;22:00", ((360, 540), (570, 1320)), "overlap"),
        ("shift;hours|Day;8am-4pm|Total;8", ((480, 960),), "row 3, which holds no shift"),
        ("days;from;to|Mo, Di;0:00;24:00|Sat;-;-", ((0, 2880),), "row 3, which holds no shift"),
    ],
)
def test_shifts_as_planners_write_them(read, shifts, spans, warning):
    plant, _, warnings = read(two(), Shifts=shifts)
    assert minutes_of(plant) == spans
    assert warning in warnings


def test_a_station_may_work_some_of_the_shifts(read):
    shifts = "shift;from;to|1;6:00;14:00|2;14:00;22:00|3;22:00;6:00"
    plant, _, _ = read(two("shift", "1, 2"), Shifts=shifts)
    assert (minutes_of(plant), minutes_of(plant, "b")) == (((360, 1320),), ((0, 1440),))


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("CT S (s);CT M (s)", "SM"),
        ("CT_c_sec;CT_d_sec", "cd"),
        ("Cycle time (A) [s];Cycle time (B) [s]", "AB"),
        ("A CT (s);B CT (s)", "AB"),
        ("CT Lid \uff08s\uff09;CT Box \uff08s\uff09", ["Lid", "Box"]),
        ("CT (s) Model S;CT (s) Model X", ["Model S", "Model X"]),
    ],
)
def test_headings_name_products(read, headings, names):
    plant, _, warnings = read(f"name;{headings};sd (s)|a;10;20;5")
    times = [tl.fit(10, 0.25), tl.fit(20, 0.0625)]
    products = [Product(name, times={"a": time}) for name, time in zip(names, times, strict=True)]
    assert plant == tl.Plant([Station("a")], products=products, time_unit="s")
    assert "equal shares" in warnings


def test_a_worksheet_gives_shares_or_campaigns(read):
    stations = two("CT large (s)", "90")
    plant, _, _ = read(stations, Products="Product;Mix %|Small;70|Large;30|Total;100")
    assert plant.products == (
        Product("Small", share=0.7),
        Product("Large", share=0.3, times={"a": 1.5}),
    )
    plant, _, _ = read(stations, Products="Model;Lot size|Small;4|Large;2|small;3")
    campaigns = [(each.product, each.count) for each in plant.sequence]
    assert campaigns == [("Small", 4), ("Large", 2), ("Small", 3)]


@pytest.mark.parametrize(
    "changeovers",
    [
        "From \\ to (min);x;y|x;-;4|y;0;",
        "From;x (s);y (s)|x;0;240|y;0;0",
        "Station;From;To;Time (min)|;x;y;7|;y;x;0|a;x;y;4",
    ],
)
def test_changeovers_come_as_a_matrix_or_a_list(read, changeovers):
    products = "product;campaign|x;5|y;5"
    plant, _, _ = read(two("setup (min)", "9"), Products=products, Changeovers=changeovers)
    first = Station("a", time=1, to="b", setup_time=9, setup_times={"x": {"y": 4}, "y": {"x": 0}})
    assert plant.stations == (first, Station("b", time=2))


def test_a_worksheet_of_crews_is_not_taken_for_the_stations(read):
    plant, _, _ = read("name;CT A;CT B;crew|a;1;2;Team", Resources="Resource;Qty|Team;2")
    assert plant.crews == (Crew("Team", size=2),)


CREW, CAMPAIGNS = ("operator", "Team", "Team"), "product;campaign|x;5|y;5"
CHANGEOVER = ("changeover (min)", "5")
FAULTS = [
    (CREW, {"Crews": "crew;heads|Teams;1"}, "Stations", 2, "operator", 'did you mean "Teams"'),
    (CREW, {"Crews": "crew;heads|Team;1.5"}, "Crews", 2, "heads", "whole number.*got 1.5"),
    (CREW, {"Crews": "crew;heads|Team;1|Team;2"}, "Crews", 3, "crew", "already the crew of row 2"),
    (("load time", "5"), {}, "", 2, "load time", "it has no unit"),
    (("load time (s)", "-5"), {}, "", 2, "load time", 'zero or more, got "-5"'),
    ((), {"Shifts": "from;to|6:00;25:00"}, "Shifts", 2, "to", 'time of day.*got "25:00"'),
    ((), {"Shifts": "days;from;to|Mon-Fry;6;14"}, "Shifts", 2, "days", 'got "fry"'),
    ((), {"Shifts": "from;to;break|6;14;15:00-15:30"}, "Shifts", 2, "break", "within its shift"),
    (("shift", "Erly"), {"Shifts": "name;from;to|Early;6;14"}, "Stations", 2, "shift", '"Early"'),
    (CHANGEOVER, {"Products": "product;share|x;60%|y;30%"}, "Products", 3, "share", "got 90%"),
    (CHANGEOVER, {"Products": "product;campaign|x;|y;5"}, "Products", 2, "campaign", "empty"),
    (
        CHANGEOVER,
        {"Products": CAMPAIGNS, "Changeovers": "from;to;time (min)|x;z;4"},
        *("Changeovers", 2, "to", 'unknown product "z"'),
    ),
]


@pytest.mark.parametrize(("columns", "others", "sheet", "row", "column", "problem"), FAULTS)
def test_a_fault_stops_a_plant_and_leaves_a_line(
    read, columns, others, sheet, row, column, problem
):
    cell = f'row {row}, column "{column}.*{problem}'
    with pytest.raises(tl.InputError, match=f"{sheet}.*{cell}"):
        read(two(*columns, routed=True), **others)
    line, _, warnings = read(two(*columns), **others)
    assert line == LINE
    assert re.search(f"Read as a line, without .*{cell}", warnings)


def test_a_fault_in_the_shifts_leaves_the_crews(read):
    plant, _, warnings = read(two(*CREW), Shifts="from;to|6:00;25:00")
    assert (plant.crews, plant.calendars) == ((Crew("Team"),), ())
    assert 'Read as a plant, without the worksheet "Shifts"' in warnings


@pytest.mark.parametrize(
    ("stations", "others", "problem"),
    [
        ("name;ct;next|a;1;exit", {"Shifts": "from;to|6;14"}, "times to have a unit, got none"),
        ("name;CT A;CT B;buffer|a;1;2;0|b;1;;", {}, 'row 3, column "CT B".*passes every station'),
        ("name;CT A;CT B|a;1;2", {"Products": CAMPAIGNS}, 'products "x" and "y", got "CT A"'),
    ],
)
def test_what_a_plant_lacks_is_named(read, stations, others, problem):
    with pytest.raises(tl.InputError, match=problem):
        read(stations, **others)


@pytest.mark.parametrize(
    ("columns", "others", "warning"),
    [
        (("Operators", "2", "3"), {}, 'Ignored columns: "Operators"'),
        (("Operator", "yes", "no"), {}, 'Ignored columns: "Operator"'),
        (("Load", "85%", "90%"), {}, 'Ignored columns: "Load"'),
        (("Shift", "early", "late"), {}, 'Ignored columns: "Shift"'),
        (("CT target;CT actual", "1;2", "1;2"), {}, 'Ignored columns: "CT target"'),
        (("CT 2030;CT 2031", "1;2", "1;2"), {}, 'Took no product from "CT 2030"'),
        (("Changeover;Setter", "long;Team", "15;Team"), {}, "changeovers need products"),
        ((), {"Shifts": "Name;Phone|Team;123"}, 'columns "From" and "To"'),
        ((), {"Shifts": [("From", "To"), ("=A9", "#REF!")]}, 'columns "From" and "To"'),
        (
            (),
            {"Shifts": [("Start", "End"), *([datetime(2031, 5, day)] * 2 for day in (1, 2, 3))]},
            "a list of 3 dates",
        ),
        ((), {"Products": "Product;Price|x;5"}, '"Share" or "Campaign size"'),
        ((), {"Products": "Product;Share|x;5%"}, "tells the products apart"),
        ((), {"Resources": "Resource;Qty|Forklift;2"}, "no station names a crew"),
    ],
)
def test_what_means_something_else_is_left_out_of_lines_and_plants(read, columns, others, warning):
    plant = tl.Plant([Station("a", time=1, to="b"), Station("b", time=2)], time_unit="min")
    for routed, model in ((False, LINE), (True, plant)):
        found, _, warnings = read(two(*columns, routed=routed), **others)
        assert found == model
        assert warning in warnings


def test_a_person_for_each_station_leaves_a_line(read):
    line, _, warnings = read(two("Operator", "Team", "Relief"))
    assert line == LINE
    assert "no two stations share an operator" in warnings


EVERYTHING = tl.Plant(
    [
        Station(
            "cut",
            to="sew",
            crew="=team",
            load_time=tl.Exponential(mean=0.3),
            setup_time=tl.Normal(mean=9, sd=1),
            setup_times={"d": {"Model S": tl.fit(4, 0.5)}, "Model S": {"d": 0}},
            setup_crew="fitters",
            calendar="always",
        ),
        Station("sew", time=tl.fit(2, 0.5), priority=-1.5, calendar="nights"),
    ],
    products=[
        Product("d", times={"cut": tl.fit(1, 0.25), "sew": 3}),
        Product("Model S", times={"cut": tl.Gamma(mean=2, scv=0.3)}),
        Product("unmade", times={"cut": 1}),
    ],
    sequence=[{"product": "Model S", "count": 3}, "d", "Model S"],
    crews=[Crew("fitters", size=2, calendar="odd"), Crew("=team", walk_time=tl.fit(0.1, 0.2))],
    calendars=[
        Calendar("nights", hours="Fri-Sun 22:00-06:00", breaks="Sat-Mon 02:00-02:30"),
        Calendar("days", hours="mon-fri 6:00-14:00, 14:00-22:00", breaks="10:00-10:30"),
        Calendar("odd", period=100, on=[[10, 40.5], [90, 105]]),
    ],
    calendar="days",
    time_unit="min",
)
SAVED = {
    "everything": EVERYTHING,
    "no default": EVERYTHING.replace(calendar=None, sequence=[]),
    **{
        name: model_from(dict(CASES[name]))
        for name in ("small-repair-crew", "manual-cell", "tended-machines", "unlike-shifts")
    },
}


@pytest.mark.parametrize("plant", SAVED.values(), ids=SAVED)
def test_a_workbook_gives_back_the_plant(tmp_path, plant):
    tl.save(plant, tmp_path / "out.xlsx")
    assert tl.load(tmp_path / "out.xlsx") == plant


@pytest.mark.parametrize("name", ["smt.csv", "manual-cell.csv"])
def test_one_table_holds_what_was_read_from_one(tmp_path, name):
    tl.save(plant := tl.load(DATA / name), tmp_path / "out.tsv")
    assert tl.load(tmp_path / "out.tsv") == plant


@pytest.mark.parametrize(
    ("case", "suffix", "what"),
    [
        ("job-shop", ".xlsx", 'the route of product "shaft"'),
        ("campaigns", ".xlsx", 'the own way .* of product "c"'),
        ("manual-cell", ".csv", '"size" of crew "team"; save the model as .xlsx'),
        ("unlike-shifts", ".csv", 'calendar "two shifts"; save the model as .xlsx'),
    ],
)
def test_what_a_sheet_cannot_hold_is_refused_by_name(tmp_path, case, suffix, what):
    with pytest.raises(tl.InputError, match=f"cannot hold {what}"):
        tl.save(model_from(dict(CASES[case])), tmp_path / f"out{suffix}")


@pytest.mark.parametrize(
    ("name", "crews", "campaigns", "hours"),
    [
        ("body-shop", 2, 0, 5 * 14.5),
        ("electronics-line", 1, 4, None),
        ("manual-cell", 2, 0, 5 * 7.75),
    ],
)
def test_the_examples_are_read_whole_and_saved_again(tmp_path, name, crews, campaigns, hours):
    plant, _, warnings = load_noted(EXAMPLES / f"{name}.xlsx")
    week = plant._people.scheduled()
    assert (len(plant.crews), len(plant.sequence)) == (crews, campaigns)
    assert (week and week.share * 168) == pytest.approx(hours)
    assert not warnings
    tl.save(plant, tmp_path / "out.xlsx")
    assert tl.load(tmp_path / "out.xlsx") == plant


def test_the_schema_takes_people_hours_and_products():
    validator = jsonschema.Draft202012Validator(model_schema())
    assert [name for name, model in CASES.items() if validator.is_valid(model)] == [*CASES]
    assert not validator.is_valid(CASES["manual-cell"] | {"crews": [{"name": "a", "heads": 2}]})
