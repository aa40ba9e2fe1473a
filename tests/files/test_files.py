import math
import os
import re

import pytest

import taktline as tl
from support.lines import balanced, random_line

BRACKETS = """\
format = 1
kind = "line"
name = "Bracket line"
time_unit = "min"
buffers = [4, inf]

[[stations]]
name = "Säge"
time = { mean = 1.0, scv = 1.0 }

[[stations]]
servers = 2
time = { dist = "lognormal", mean = 1.9, scv = 0.5 }

[[stations]]
time = 0.8
failures = [{ mttf = 100, mttr = 5 }]
"""

BRACKET_LINE = tl.Line(
    [
        tl.Station("Säge", time=tl.fit(1, 1)),
        tl.Station(time=tl.LogNormal(mean=1.9, scv=0.5), servers=2),
        tl.Station(
            time=tl.Constant(0.8),
            failures=[tl.Failure(mttf=tl.Exponential(mean=100), mttr=tl.Exponential(mean=5))],
        ),
    ],
    [4, math.inf],
    name="Bracket line",
    time_unit="min",
)

EVERY_TIME = [
    tl.Constant(1 / 3),
    tl.Exponential(mean=2),
    tl.Erlang(mean=1, k=3),
    tl.Coxian(rates=[1, 2], probabilities=[0.3]),
    tl.Hyperexponential(rates=[1, 2], probabilities=[0.3, 0.7]),
    tl.PhaseType(initial=[1, 0], generator=[[-2, 1], [0, -1]]),
    *(family(mean=1, scv=0.3) for family in (tl.Gamma, tl.Weibull, tl.LogNormal, tl.fit)),
    tl.Uniform(0, 1),
    tl.Triangular(0, 1, 3),
    tl.Normal(mean=1, sd=0.3),
    tl.Empirical([1, 2.5]),
]


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_saved_model_loads_as_it_was(tmp_path, suffix):
    stations = [tl.Station(time=t, failures=[tl.Failure(mttf=t, mttr=t)]) for t in EVERY_TIME]
    every = tl.Line(stations, [0] * (len(stations) - 1), supply=tl.Supply(time=2))
    for line in (BRACKET_LINE, every, *map(random_line, range(10))):
        tl.save(line, tmp_path / f"line{suffix}")
        assert tl.load(tmp_path / f"line{suffix}") == line


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_and_line_end_is_read(tmp_path, encoding, newline):
    (tmp_path / "line.TOML").write_text(BRACKETS, encoding=encoding, newline=newline)
    assert tl.load(tmp_path / "line.TOML") == BRACKET_LINE


def test_a_windows_code_page_is_read_and_named(tmp_path):
    (tmp_path / "line.toml").write_text(BRACKETS, encoding="cp1252")
    with pytest.warns(tl.TaktlineWarning, match="read as cp1252"):
        assert tl.load(tmp_path / "line.toml") == BRACKET_LINE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mttr = 5", "mttr = -5", "station 3, failure 1: mttr must be positive, got -5"),
        ("mean = 1.0", "mean = nan", 'station "Säge", time: mean must be a number, got nan'),
        (", scv = 1.0", "", 'station "Säge", time: scv is missing'),
        ("servers", "server", 'station 2: unknown key "server"; did you mean "servers"?'),
        ("buffers", "bufers", 'unknown key "bufers"; did you mean "buffers"?'),
        (
            '"lognormal"',
            '"log-normal"',
            'time: unknown dist "log-normal"; did you mean "lognormal"',
        ),
        ('"line"', '"lane"', 'unknown kind "lane"; did you mean "line"?'),
        ("format = 1", "format = 2", "format must be 1, got 2; a newer taktline"),
        ("[4, inf]", "[4]", "buffers must have 2 sizes for 3 stations"),
        ("0.8", "0,8", "at line 16"),
    ],
)
def test_a_fault_is_reported_with_its_file_and_place(tmp_path, old, new, message):
    (tmp_path / "line.toml").write_text(BRACKETS.replace(old, new), encoding="utf-8")
    with pytest.raises(tl.InputError, match=f"line.toml.*{re.escape(message)}"):
        tl.load(tmp_path / "line.toml")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.toml", b"", "empty"),
        ("a.json", b"[1]", "must hold a table"),
        ("a.json", b'{"name": "a", "name": "b"}', 'key "name" occurs twice'),
        ("a.json", b'{"stations": [', "not valid JSON"),
        ("a.json", b"[" * 100_000, "nested too deeply"),
        ("a.toml", b"a = " + b"[" * 100_000, "not valid TOML"),
        ("a.json", b'{"stations": [{"time": 1' + b"0" * 400 + b"}]}", "more than 40 digits"),
        ("a.toml", b"\x89PNG\x00\xd8\x00", "not text"),
        ("a.toml", 'name = "Säge über'.encode() + b'\xff"', "at byte 20"),
        ("a.yaml", b"stations: []", "must end in .toml, .json, .csv, .tsv or .xlsx"),
        ("a.toml", b"a." * 100_000 + b"a = 1", "nested too deeply"),
        ("a.json", b'{"a":' * 40 + b"1" + b"}" * 40, "more than 32 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(tl.InputError, match=re.escape(message)):
        tl.load(tmp_path / name)


def test_what_is_no_file_is_refused(tmp_path):
    with pytest.raises(tl.InputError, match="No such file"):
        tl.load(tmp_path / "absent.toml")
    with pytest.raises(tl.InputError, match="not an ordinary file"):
        tl.load(tmp_path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    tl.save(BRACKET_LINE, tmp_path / "line.toml")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(tl.InputError, match="cannot be written: No space"):
        tl.save(balanced(2, 1), tmp_path / "line.toml")
    assert os.listdir(tmp_path) == ["line.toml"]
    assert tl.load(tmp_path / "line.toml") == BRACKET_LINE
