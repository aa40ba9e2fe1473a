"""What was public stays, and what was saved opens. Nothing in data/format-1 is ever changed."""

import json
import pickle
import tomllib

import jsonschema
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, ROOT
from support.surface import pinned, surface
from taktline.cli._main import app
from taktline.methods._kinds import KINDS

SAVED = ROOT / "tests" / "data" / "format-1"


def within(old, new):
    """Whether `new` holds all of `old`; it may have further keys."""
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new


def test_nothing_public_has_gone_or_changed():
    present = surface()
    # A program that gives a required argument still works once that has become optional.
    present |= {line.replace(", optional)", ", required)") for line in present}
    assert sorted(pinned() - present) == []


def test_nothing_has_become_public_unnoticed():
    assert sorted(surface() - pinned()) == [], (
        "if that is meant, run python tests/support/surface.py"
    )


@pytest.mark.parametrize("kind", [*KINDS, "line-control", "line-pallets"])
def test_a_saved_model_opens_whole(kind, tmp_path):
    model = tl.load(file := SAVED / f"{kind}.toml")
    tl.save(model, again := tmp_path / "again.toml")
    assert within(tomllib.loads(file.read_text()), tomllib.loads(again.read_text()))
    tl.save(model, tmp_path / "again.json")
    assert tl.load(tmp_path / "again.json") == model == pickle.loads(pickle.dumps(model))


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_result_opens_whole(kind):
    result = tl.load_result(file := SAVED / f"{kind}.result.json")
    assert within(json.loads(file.read_text()), result.to_dict())
    assert tl.load_result(result.to_dict()) == result == pickle.loads(pickle.dumps(result))


def test_a_result_is_the_same_after_json(tmp_path):
    line = tl.load(EXAMPLES / "kanban.toml")
    result = tl.evaluate(line, quantiles=[0.5], precision=0.01)
    tl.save(result, path := tmp_path / "result.json")
    assert tl.load_result(path) == result
    with pytest.raises(tl.InputError, match=r"wip\.value must be a valid number"):
        tl.load_result(result.to_dict() | {"wip": {"value": "many", "error": 0}})


def test_the_schema_takes_the_saved_models_and_no_misspelt_key():
    validator = jsonschema.Draft202012Validator(
        json.loads(CliRunner().invoke(app, "schema").stdout)
    )
    for file in [*SAVED.glob("*.toml"), EXAMPLES / "light-bulbs.toml"]:
        validator.validate(tomllib.loads(file.read_text()))
    assert not validator.is_valid({"stations": [{"time": 1, "server": 2}]})
    assert not validator.is_valid({"stations": [{"time": {"mean": 1}}]})


def test_the_examples_come_with_the_package(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("light-bulbs", "bracket-line", "logs", "make-or-buy"):
        assert CliRunner().invoke(app, ["init", "--example", name]).exit_code == 0
    assert tl.load("light-bulbs.toml") == tl.load(EXAMPLES / "light-bulbs.toml")
    assert (tmp_path / "bracket-line.xlsx").exists()
    assert tl.load("make-or-buy.toml") == tl.load(EXAMPLES / "make-or-buy.toml")
    assert (tmp_path / "logs" / "stops.csv").exists()
    again = CliRunner().invoke(app, "init --example light-bulbs")
    assert again.exit_code == 2
    assert "is already there" in again.stderr
    assert '"kanban"' in CliRunner().invoke(app, "init --example kanbam").output
