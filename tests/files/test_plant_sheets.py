"""Plants in sheets, against the same plants written by hand."""

import math
import random

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES
from taktline import Buffer, Station
from taktline.cli._command_options import _check_output
from taktline.cli._main import app
from taktline.files._models import load_noted

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")


@pytest.fixture
def read(tmp_path):
    """Takes rows that are separated by bars. Gives the model, its notes and its warnings."""

    def from_text(text):
        (tmp_path / "in.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        model, notes, warnings = load_noted(tmp_path / "in.csv")
        return model, " ".join(notes), " ".join(warnings)

    return from_text


def one(name, **fields):
    return Station(name, time=1, **fields)


def after(name, size, to, **fields):
    return Buffer(f"after {name}", size=size, to=to, **fields)


def raw(to):
    return Station("raw parts", time=1e-6, to=to, blocking="before")


PLANTS = {
    "assembly": (
        "name,ct,next,buffer,qty|a,1,m,2,|b,1,M,4,2|m,1,,,",
        [
            one("a", to="after a"),
            one("b", to="after b"),
            one("m", needs={"after a": 1, "after b": 2}),
        ],
        [after("a", 2, "m"), after("b", 4, "m")],
        '"m" assembles 1 from "a" and 2 from "b"; the main piece is that from "a".',
    ),
    "parallel machines and a feeder": (
        'name,ct,feeds,buffer|a,1,"p, q",2|p,1,m,0|q,1,m,1|f,1,m,0|m,1,,',
        [
            *(one("a", to="after a"), one("p", to="before m"), one("q", to="after q")),
            *(one("f", to="m"), one("m", needs={"before m": 1, "f": 1})),
        ],
        [after("a", 2, ["p", "q"]), after("q", 1, "before m"), Buffer("before m", size=0, to="m")],
        '1 from "p" or "q" (merged first) and 1 from "f"',
    ),
    "shares with decimal commas": (
        "name;ct;goes to;buffer|a;1;Op 10 70,5%, Op 20 29,5 %;0|Op 10;1;z;0|Op 20;1;z;0|z;1;end;",
        [
            one("a", to={"Op 10": 0.705, "Op 20": 0.295}),
            *(one("Op 10", to="z"), one("Op 20", to="z"), one("z")),
        ],
        [],
        'The flows from "Op 10" and "Op 20" are merged at "z".',
    ),
    "a split and its join": (
        "name;ct;next;buffer|a;1;cut, trim + b+c;3|cut, trim;1;z;0|b+c;1;z;0|z;1;;",
        [
            one("a", to_each=["after a for cut, trim", "after a for b+c"]),
            *(one("cut, trim", to="z"), one("b+c", to="z")),
            one("z", needs={"cut, trim": 1, "b+c": 1}),
        ],
        [after("a for cut, trim", 3, "cut, trim"), after("a for b+c", 3, "b+c")],
        '"a" splits every part',
    ),
    "merged sources": (
        "name,ct,next,buffer,joins|a,1,z,0,|b,1,z,0,|z,1,,,Merge",
        [one("a", to="z"), one("b", to="z"), one("z")],
        [],
        "are merged",
    ),
    "packing": (
        "name,ct,buffer,joins,quantity|a,1,6,,6|z,1,,assemble,",
        [one("a", to="after a"), one("z", needs={"after a": 6})],
        [after("a", 6, "z")],
        '"z" assembles 6 from "a".',
    ),
    "a repair bay": (
        "name,ct,next,buffer,rework %,rework to|a,1,t,0,,|t,1,z,2,6,r|z,1,,,,|r,1,t,3,,",
        [
            *(one("a", to="t"), one("t", to={"after t": 0.94, "r": 0.06}, prefer=["after r"])),
            *(one("z"), one("r", to="after r")),
        ],
        [after("t", 2, "z"), after("r", 3, "t")],
        'At "t" the parts from "r" go first.',
    ),
    "rework beside scrap, to an earlier station": (  # 20 of the 80 that are not scrapped
        "name,ct,buffer,scrap,rework,rework to|a,1,0,,,|b,1,0,,,|t,1,,20%,20%,b",
        [
            *(one("a", to="b"), one("b", to="t", prefer=["t"])),
            one("t", scrap=0.2, to={"exit": 0.75, "b": 0.25}),
        ],
        [],
        '"t" sends 25%',
    ),
    "rejects to a feeder's first station": (
        "name,ct,next,buffer,reject,reject to|s,1,m,0,,|f,1,g,0,,|g,1,m,0,0.1,f|m,1,,,,",
        [
            *(one("s", to="m"), raw("f"), one("f", to="g", prefer=["g"])),
            *(one("g", to={"m": 0.9, "f": 0.1}), one("m", needs={"s": 1, "g": 1})),
        ],
        [],
        "holds no part",
    ),
    "rejects to a feeder, from after its assembly": (
        "name,ct,next,buffer,rework,rework to,joins|s,1,m,0,,,|f,1,m,0,,,|m,1,t,0,,,assemble|"
        "t,1,,,0.1,f,",
        [
            *(one("s", to="m"), raw("f"), one("f", to="m", prefer=["t"])),
            *(one("m", to="t", needs={"s": 1, "f": 1}), one("t", to={"exit": 0.9, "f": 0.1})),
        ],
        [],
        'start at "s" and "f"',
    ),
    "repaired pieces rejoin at an assembly": (
        "name,ct,next,buffer,rework,rework to|s,1,m,0,,|f,1,m,0,0.1,r|r,1,m,0,,|m,1,,,,",
        [
            *(one("s", to="m"), one("f", to={"before m": 0.9, "r": 0.1}), one("r", to="before m")),
            one("m", needs={"s": 1, "before m": 1}),
        ],
        [Buffer("before m", size=0, to="m", prefer=["r"])],
        '1 from "f" or "r" (merged first)',
    ),
    "an oven and a conveyor": (
        "name,ct,buffer,batch size,transit|a,1,4,1,|after a,1,5,4,7|z,1,,,",
        [one("a", to="after a'"), one("after a", batch=4, to="after after a"), one("z")],
        [after("a'", 4, "after a"), after("after a", 5, "z", transit_time=7)],
        "works on 4 parts at once",
    ),
    "a shared buffer": (
        "name,type,ct,next,buffer|a,,1,rack,|b,,1,rack,|rack,buffer,,z,inf|z,conveyor,1,,",
        [one("a", to="rack"), one("b", to="rack"), one("z")],
        [Buffer("rack", size=math.inf, to="z")],
        'merged at "rack"',
    ),
    "operation numbers": (
        "Op,Station,ct,next,buffer|10,a,1,30,0|20,b,1,30,0|30,m,1,,|Made up,,,,",
        [one("a", to="m"), one("b", to="m"), one("m", needs={"a": 1, "b": 1})],
        [],
        "assembles",
    ),
}


@pytest.mark.parametrize(("text", "stations", "buffers", "note"), PLANTS.values(), ids=PLANTS)
def test_a_sheet_gives_its_plant_and_takes_it_back(read, tmp_path, text, stations, buffers, note):
    plant, notes, _ = read(text)
    assert plant == tl.Plant(stations, buffers)
    assert note in notes
    for name in ("out.csv", "out.xlsx"):
        tl.save(plant, tmp_path / name)
        assert tl.load(tmp_path / name) == plant


def test_the_order_of_the_rows_does_not_change_the_junctions(read):
    rows = ["a,1,p; q,1,,", "p,1,m,1,,", "q,1,m,1,,", "f,1,m,1,,", "m,2,t,1,,", "t,1,,,0.1,r"]
    shuffler, junctions = random.Random(0), set()
    for _ in range(10):
        shuffler.shuffle(rows)
        plant, _, _ = read("|".join(["name,ct,next,buffer,rework,rework to", *rows, "r,1,t,1,,"]))
        junctions.add(frozenset((s.name, s.prefer, *sorted(s.needs or ())) for s in plant.stations))
    assert len(junctions) == 1


def test_rows_share_a_limit_by_its_name(read):
    plant, _, _ = read(
        "name,ct,next,buffer,limit|a,1,b,2,all: 9|b,1,c,2,all: 9; Loop: 3|"
        "c,1,d,2,all: 9; loop: 3 (station only)|d,1,,,all: 9"
    )
    assert plant.limits == (tl.Limit(parts=9), tl.Limit(parts=3, over=["b", "c", "after b"]))


FAULTS = [
    ("next|saw,1,2,Wled|weld,1,,", 2, "next", 'names "Wled", .* did you mean "weld"'),
    ("next|a,1,2,b 70%; c 20%|b,1,,|c,1,,", 2, "next", "add up to 1, got 0.9"),
    ("next|a,1,2,b 70%; c|b,1,,|c,1,,", 2, "next", "a share for each"),
    ("next|a,1,2,b|b,1,2,c|c,1,2,b", 4, "next", "no way from here to the exit"),
    ("next|a,1,,b|b,1,,", 2, "buffer", "must be given"),
    ("next|a,1,1,scrap|scrap,1,,", 3, "name", "is reserved"),
    ("next,batch|a,1,2,b,|b,1,,,6", 3, "batch", "a batch needs 6 parts, but only 2"),
    ("next,transit|a,1,0,b,5|b,1,,,", 2, "buffer", "at least 1 beside a transit time"),
    ("next,qty|a,1,2,m,3|b,1,2,m,|m,1,,,", 2, "qty", "needs 3 .* only 2"),
    ("next,qty|x,1,2,a,2|a,1,2,m,2|b,1,2,m,|m,1,,,", 2, "qty", "leads to no assembly"),
    ("next,joins|a,1,2,m,merge|b,1,2,m,|m,1,,,asemble", 4, "joins", 'did you mean "assemble"'),
    ("next,limit|a,1,2,b,x: 3|b,1,,,x: 4", 3, "limit", "as in row 2"),
    ("rework,rework to|a,1,2,,|b,1,,,a", 3, "rework", 'share of the parts that go to "a"'),
    (
        "next,rework,rework to|a,1,2,m,,|b,1,2,m,,|m,1,2,t,,|t,1,,,0.1,m",
        5,
        "rework to",
        "new pieces",
    ),
    ("next,rework,rework to|a,1,2,m,,|b,1,2,m,,|m,1,2,t,,|t,1,,,0.1,a", 4, "joins", "a feeder"),
    ("next,rework,rework to|a,1,2,b,,|b,1,2,c+d,0.1,a|c,1,,,,|d,1,,,,", 3, "rework to", "splits"),
]


@pytest.mark.parametrize(("text", "row", "column", "problem"), FAULTS)
def test_a_fault_names_its_cell(read, text, row, column, problem):
    with pytest.raises(tl.InputError, match=f'in.csv, row {row}, column "{column}".*{problem}'):
        read(f"name,ct,buffer,{text}")


@pytest.mark.parametrize(
    ("heading", "first", "second", "warning"),
    [
        ("Feeds", "0.25", "120", "Ignored columns"),
        ("Next", "2031-05-02", "1/10/2031", "Ignored columns"),
        ("Next", "", "", "Ignored columns"),
        ("Next,Feeds", "done,1", "open,2", "Ignored columns"),
        ("Transit", "forklift", "by hand", "Ignored columns"),
        ("Transit", "0", "0.0", "Ignored columns"),
        ("Rework to", "vendor", "", "Ignored columns"),
        ("Batch size", "1", "1", "Ignored columns"),
        ("Min,Mode,Max", "5,auto,9 kg", "1,manual,", "Ignored columns"),
        ("Op,To", "1,1", "1,2", "Ignored columns"),
        ("Type,Limit", "conveyor,5", "robot,5", "Ignored columns"),
        ("Batch size", "1", "50", 'Read as a line, without "Batch size" (D), since it makes no'),
        ("Transit", "5 min", "", "it has no unit"),
    ],
)
def test_a_column_that_means_something_else_leaves_a_line(read, heading, first, second, warning):
    line, _, warnings = read(f"name,ct,buffer,{heading}|saw,1,2,{first}|weld,1,,{second}")
    assert line == tl.Line([one("saw"), one("weld")], [2])
    assert warning in warnings


def test_a_quantity_counts_machines_where_nothing_is_assembled(read):
    line = tl.Line([one("a", servers=3), one("b")], [2])
    assert read("name,ct,buffer,qty|a,1,2,3|b,1,,1")[0] == line
    assert read("name,ct,buffer,qty,next|a,1,2,3,b|b,1,,1,")[0] == tl.Plant.from_line(line)


BICYCLES = tl.Plant(
    [
        one("wheel", to="wheels", failures=[tl.Failure(mttf=9, mttr=1)] * 2),
        one("frame", to_each=["frames", "scrap"], batch={"most": 3, "least": 2, "wait": 0.5}),
        one("mount", needs={"frames": 1, "wheels": 2}, to="test", blocking="before"),
        one("test", to={"exit": 1 / 3, "to repair": 2 / 3}, scrap=0.1, rework=0.2),
        one("repair, by hand", to="repaired"),
    ],
    [
        Buffer("wheels", size=12, to="mount", transit_time=2),
        Buffer("repaired", size=2, to=["test", "exit"], transit_time=1, accumulating=False),
        Buffer("frames", size=4, to="mount"),
        Buffer("to repair", size=0, to="repair, by hand"),
    ],
    limits=[tl.Limit(parts=3, over=["test", "repaired"]), tl.Limit(parts=40)],
    name="=bicycles",
    time_unit="min",
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_plant_with_its_own_names_comes_back_as_it_was(tmp_path, suffix):
    tl.save(BICYCLES, tmp_path / f"plant{suffix}")
    assert tl.load(tmp_path / f"plant{suffix}") == BICYCLES


@pytest.mark.parametrize(
    ("station", "what"),
    [
        (one("a", supply=tl.Supply(time=2)), 'the supply of station "a"'),
        (Station("a", time=tl.Empirical([1, 2])), 'the empirical time of station "a"'),
        (one(" a"), 'station " a" as it is named'),
    ],
)
def test_a_plant_that_a_sheet_cannot_hold_is_refused_before_any_search(tmp_path, station, what):
    plant, path = tl.Plant([station]), tmp_path / "out.csv"
    with pytest.raises(tl.InputError, match=f"a sheet cannot hold {what}"):
        tl.save(plant, path)
    with pytest.raises(tl.InputError, match=f"out.csv: a sheet cannot hold {what}"):
        _check_output(path, tmp_path / "in.toml", plant, "model")
    assert not path.exists()


def test_the_templates_hold_one_plant_in_a_row_for_each_station(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in ("init --plant", "init --plant p.csv", "init --plant p.toml"):
        assert CliRunner().invoke(app, arguments).exit_code == 0
    plant, _, warnings = load_noted("plant.xlsx")
    assert plant == tl.load("p.csv") == tl.load("p.toml")
    assert len((tmp_path / "p.csv").read_text().splitlines()) == 1 + len(plant.stations)
    assert not warnings


def test_a_buffer_that_a_search_has_emptied_is_kept_in_a_row_of_its_own(tmp_path):
    plant = tl.load(EXAMPLES / "gearbox-plant.xlsx")
    sizes = {"after Test": 0, "after Assemble": 0}
    plant = plant.replace(
        buffers=[b.replace(size=sizes.get(b.name, b.size)) for b in plant.buffers]
    )
    tl.save(plant, tmp_path / "out.csv")
    assert tl.load(tmp_path / "out.csv") == plant
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + len(plant.stations) + 2


def test_the_example_is_a_plant_with_three_feeders():
    plant, _, warnings = load_noted(EXAMPLES / "gearbox-plant.xlsx")
    needs = next(station.needs for station in plant.stations if station.needs)
    assert needs == {"after Wash housing": 1, "after Grind gear": 2, "after Turn shaft": 1}
    assert not warnings
