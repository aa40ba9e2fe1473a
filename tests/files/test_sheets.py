import csv
import io
import math
import os
import re
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES
from taktline.cli._main import app
from taktline.files._models import load_noted

CLEAN = """\
name,cycle_time (s),scv,servers,mttf (s),mttr (s),scrap,buffer
Säge,45,0.25,1,5700,300,0.05,4
weld,90,,2,,,,inf
pack,37.5,1,1,,,,
"""
LINE = tl.Line(
    [
        tl.Station(
            "Säge", time=tl.fit(45, 0.25), failures=[tl.Failure(mttf=5700, mttr=300)], scrap=0.05
        ),
        tl.Station("weld", time=90, servers=2),
        tl.Station("pack", time=tl.fit(37.5, 1)),
    ],
    [4, math.inf],
    time_unit="s",
)
MESSY = {
    "german": "sep=;\nLinie 3;;\n\nNr;Arbeitsplatz;Taktzeit in Sek.;Standardabweichung [s];Anzahl;"
    "Verfügbarkeit;MTTR [min];Ausschuss %;Puffer\n1;Säge;45;22,5;1;95 %;5;5;4\n;;;;\n"
    "2;weld;90;0;2;100%;;;unbegrenzt\n3;pack;37,5;37,5;1;-;-;0;\nSumme;;172,5;;4;;;;\n",
    "units in cells": " STATION \tCT\tCV\t# Machines\tMTBF\tRepair time\tYield\tBuffer after\n"
    "Säge\t45 s\t50%\t1\t1h 35min\t00:05:00\t95%\t4 pcs\nweld\t1.5 min\t\t2\t\t\t\t∞\n"
    "pack\t0:00:37.5\t1\t\tn/a\tn/a\t\t\nTotal\t=SUM(B2:B4)\nMeasured in May\n",
    "units below": "Poste;Temps de cycle;scv;Machines;MTTF;MTTR;Rebut;Tampon\n"
    ";s;-;;min;mm:ss;%;pcs\nSäge;45;0,250;1;95;5:00;5;4\nweld;90;;2;0;0;;inf\npack;37,500;1;1;;;;0",
    "extras": "name,CT (s),Takt time,Output,scv,servers,MTTF [s],mttr,scrap,buffer\n"
    ",sec,s,,,,,s,,\nSäge\0,45,60,900,0.25,1,5700,300,0.05,4\nweld,90,60,900,,2,,,,inf\n"
    "pack,37.5,60,900,1,1,,,,\n",
    "rates": "Machine,Rate (parts/s),Cycle time [s],scv,servers,MTTF_min,MTTR_min,scrap,buffer\n"
    'Säge,80/h,,0.25,1,95,5,5%,4\n"weld" ,40 per hour,90,,2,,,,inf\npack,1.6/min,,1,1,,,,\n'
    ",,,,,,,,\n",
}


def written(tmp_path, content, name="line.csv", encoding="utf-8"):
    (tmp_path / name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return tmp_path / name


def book(tmp_path, *sheets, formats=None, merge=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for rows in sheets:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    for cell, style in (formats or {}).items():
        sheet[cell].number_format = style
    if merge:
        sheet.merge_cells(merge)
    workbook.save(tmp_path / "line.xlsx")
    return tmp_path / "line.xlsx"


def patched(path, old, new):
    content = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(content, "w", 8, compresslevel=1) as copy:
        for name in source.namelist():
            part = source.read(name)
            copy.writestr(name, re.sub(old, lambda _: new, part) if "worksheets" in name else part)
    path.write_bytes(content.getvalue())
    return path


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_clean_sheet_loads_without_a_warning(tmp_path, encoding):
    assert tl.load(written(tmp_path, CLEAN.replace("\n", "\r\n"), encoding=encoding)) == LINE


@pytest.mark.parametrize("style", MESSY)
def test_a_messy_sheet_gives_the_same_line(tmp_path, style):
    assert load_noted(written(tmp_path, MESSY[style]))[0] == LINE


def test_what_was_ignored_or_guessed_is_said(tmp_path):
    with pytest.warns(tl.TaktlineWarning, match=r'cp1252.*columns: "Nr" \(A\).*row 9.*totals'):
        assert tl.load(written(tmp_path, MESSY["german"], encoding="cp1252")) == LINE


@pytest.mark.parametrize(("name", "encoding"), [("Пила", "cp1251"), ("溶接ロボット", "cp932")])
def test_a_code_page_is_told_from_one_name(tmp_path, name, encoding):
    path = written(tmp_path, f"name,time\n{name},1\n", encoding=encoding)
    with pytest.warns(tl.TaktlineWarning, match="not UTF-8"):
        assert tl.load(path).stations[0].name == name


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    rows = [
        ["Line 3"],
        ["Name", "Cycle time", "scv", "Servers", "MTTF", "MTTR (min)", "Scrap (%)", "Buffer"],
        ["Säge", 45, 0.25, 1, timedelta(minutes=95), 5, 0.05, 4],
        ["weld", time(0, 1, 30), None, "=1+1", None, None, None, "inf"],
        ["pack", "37.5 s", 1],
    ]
    path = book(tmp_path, [["Read me"]], rows, formats={"B3": '0" s"', "G3": "0%"}, merge="A1:H1")
    with pytest.raises(tl.InputError, match=r'row 4, column "Servers" \(D\): the formula has no'):
        tl.load(path)
    with pytest.raises(tl.InputError, match="the formula has no saved value"):
        tl.load(patched(path, rb"<v ?/>|<v></v>", b"<v>0</v>"))
    with pytest.warns(tl.TaktlineWarning, match="Ignored worksheets"):
        assert tl.load(patched(path, b"<v>0</v>", b"<v>2</v>")) == LINE
    with pytest.raises(tl.InputError, match="ambiguous: worksheets"):
        tl.load(book(tmp_path, rows, rows))


def test_further_rows_give_further_failure_modes(tmp_path):
    rows = [["name", "time", "mttf", "mttr"], ["a", 1, 50, 2], [None, None, 900, 30]]
    line = tl.load(book(tmp_path, [*rows, ["a", 1, 70, 3]], merge="A2:A3"))
    assert [(f.mttf.mean, f.mttr.mean) for f in line.stations[0].failures] == [
        (50, 2),
        (900, 30),
        (70, 3),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5700", '"5,700"', 'row 2, column "mttf (s)" (E): "5,700" is ambiguous'),
        ("mttr (s)", "mttr", 'row 2, column "mttr" (F): "300" is ambiguous: it has no unit'),
        ("mttr (s)", "mttr (shifts)", "the unit must be ms, s, min, h or day"),
        (",90,", ",1:30,", 'row 3, column "cycle_time (s)" (B): "1:30" is ambiguous'),
        ("37.5", "37,5", "row 4, column I: has 9 cells and the header has 8"),
        ("37.5", "nan", "must be a time"),
        ("37.5", "-1", 'must be positive, got "-1"'),
        ("37.5", "", "must be given for every station"),
        ("0.05", "5", 'column "scrap" (G): must be from 0 to 1'),
        (",300,", ",,", "must be given for a station that fails"),
        (",inf", ",", 'row 3, column "buffer" (H): must be given after every station but the last'),
        (",,2,", ",,2.5,", "must be a whole number"),
        ("pack", "weld", "already the station of row 3"),
        ("weld", "Total", "a station, or a row of totals"),
        ("weld", '"weld', "row 3: a quote"),
        ("scv", "CT", "both give cycle_time"),
        ("scv", "rate (1/s)", "gives a cycle time of 4, but"),
        ("cycle_time", "cylce", 'a column "cycle_time" or "rate" is missing'),
    ],
)
def test_a_doubtful_cell_is_refused_with_its_place(tmp_path, old, new, message):
    with pytest.raises(tl.InputError, match=f"line.csv.*{re.escape(message)}"):
        tl.load(written(tmp_path, CLEAN.replace(old, new)))


def test_a_point_among_decimal_commas_is_ambiguous(tmp_path):
    with pytest.raises(tl.InputError, match=r'"1\.200" is ambiguous'):
        tl.load(written(tmp_path, "name;time;mttf;mttr\na;1,5;1.200;5\n"))


@pytest.mark.parametrize(
    ("old", "new", "times", "message"),
    [
        (b"</sheetData>", b" ", 65 * 2**20, "must unpack to at most"),
        (b"</sheetData>", b"<a>", 100, "nested too deeply"),
        (b'<row r="2"', b'<row r="999999999"', 1, "at most 200,000 rows"),
        (b'r="B2"', b'r="XFD2"', 1, "at most 1,000 columns"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', 1, "XML entities"),
        (b"</sheetData>", b"<", 1, "damaged"),
    ],
)
def test_a_workbook_past_the_limits_is_refused(tmp_path, old, new, times, message):
    path = book(tmp_path, [["name", "time"], ["a", 1]])
    with pytest.raises(tl.InputError, match=message):
        tl.load(patched(path, old, new * times))


def test_too_many_rows_are_refused(tmp_path):
    with pytest.raises(tl.InputError, match="at most 200,000 rows"):
        tl.load(written(tmp_path, "name,time\n" + "a,1\n" * 200_001))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_saved_line_loads_as_it_was(tmp_path, suffix):
    modes = [
        tl.Failure(mttf=1.234, mttr=1e-9, name="jam"),
        tl.Failure(mttf=9, mttr=1, clock="time"),
    ]
    stations = [
        tl.Station("=1+1", time=0.1 + 0.2, failures=modes, rework=0.1),
        tl.Station("007", time=tl.Exponential(mean=2), holding_cost=0),
        tl.Station("'a\", b; é", time=tl.Erlang(mean=1, k=3)),
        tl.Station("#N/A", time=tl.LogNormal(mean=1, scv=2)),
    ]
    unnamed = tl.Line([tl.Station(time=1), tl.Station(time=1), tl.Station(time=2)], [1, 0])
    for line in (LINE, unnamed, tl.Line(stations, [0, 1, 2], name="@home")):
        tl.save(line, tmp_path / f"line{suffix}")
        assert tl.load(tmp_path / f"line{suffix}") == line


@pytest.mark.parametrize(
    "line",
    [
        LINE.replace(supply=tl.Supply(time=100)),
        tl.Line([tl.Station(time=tl.Empirical([1, 2]))]),
        tl.Line([tl.Station("a\nb", time=1)]),
    ],
)
def test_a_line_that_a_sheet_cannot_hold_is_refused(tmp_path, line):
    with pytest.raises(tl.InputError, match="a sheet cannot hold"):
        tl.save(line, tmp_path / "line.csv")
    assert not os.listdir(tmp_path)


def test_results_export_as_numbers_and_names_as_text(tmp_path):
    path = written(tmp_path, "name,cycle_time,scv,buffer\n=1+1,1,1,2\nb,1,1,\n")
    for name in ("out.xlsx", "out.csv"):
        assert "taktline: note: " in run("evaluate", path, "-o", tmp_path / name).stderr
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    name, value, error = list(workbook["Summary"].values)[1]
    assert (name, value) == ("throughput", pytest.approx(4 / 5))  # (N + 2) / (N + 3)
    assert error < 1e-6
    cell = workbook["Stations"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    blocked = next(row for row in rows if row["measure"] == "blocked")
    assert (blocked["item"], float(blocked["value"])) == ("'=1+1", pytest.approx(1 / 5))


def test_the_input_is_never_replaced(tmp_path):
    path = written(tmp_path, CLEAN)
    (tmp_path / "link.csv").symlink_to(path)
    assert "is the input file" in run("evaluate", path, "-o", tmp_path / "link.csv").stderr
    assert "is already there" in run("init", path).stderr
    assert path.read_text(encoding="utf-8") == CLEAN


def test_the_templates_hold_one_line(tmp_path):
    paths = [tmp_path / f"line.{suffix}" for suffix in ("xlsx", "csv", "toml")]
    assert [run("init", path).exit_code for path in paths] == [0, 0, 0]
    assert tl.load(paths[0]) == tl.load(paths[1]) == tl.load(paths[2])


def test_the_two_examples_hold_one_line():
    line, notes, warnings = load_noted(EXAMPLES / "bracket-line.xlsx")
    sentences = notes + warnings
    assert line == tl.load(EXAMPLES / "bracket-line.csv")
    assert 'Ignored columns: "Notes" (I).' in sentences
