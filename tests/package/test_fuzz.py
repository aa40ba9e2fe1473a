"""Whatever goes in, out comes a sound answer or a TaktlineError.

Each test returns whether its input was accepted, and goes on until one was, so that refusing
everything is no way to pass. TAKTLINE_FUZZ=20 tries twenty times as many inputs.
"""

import csv
import inspect
import io
import json
import math
import os
import shutil
import tomllib
import zipfile
from functools import cache, wraps

import pytest
from hypothesis import HealthCheck, Phase, given, note, seed, settings
from hypothesis import strategies as st

import taktline as tl
from support.lines import DATA, balanced
from support.mutations import (
    EXAMPLES,
    TABLES,
    damaged,
    models,
    mutated,
    places,
    with_another_number,
    with_odd_cells,
)
from taktline.methods._kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

QUICK = {"parts": 640, "threads": 1, "time_limit": 0.05}
SHARES = {"working", "blocked", "starved", "down", "fill_rate", "availability", "utilization"}
SHARES |= {"lost", "good_share", "on_time", "service_level"}
AMOUNTS = {"throughput", "wip", "lead_time", "backlog", "level", "stock", "queue", "wait"}
MOST_ROUNDS = 40  # of some files only one damaged copy in twenty is still valid


def fuzzed(examples):
    chosen = settings(
        max_examples=examples * int(os.environ.get("TAKTLINE_FUZZ", "1")),
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )

    def decorate(test):
        @wraps(test)
        def run(**arguments):
            accepted = []

            @chosen
            @given(random=st.randoms(use_true_random=True))
            def attempt(random):
                accepted.append(test(**arguments, random=random))

            for number in range(MOST_ROUNDS):
                seed(number)(attempt)()
                if any(accepted):
                    return
            pytest.fail(f"all {len(accepted)} inputs were refused")

        *fixtures, _ = inspect.signature(test).parameters.values()
        run.__signature__ = inspect.Signature(fixtures)
        return run

    return decorate


def test_the_measures_that_are_checked_by_name_exist():
    saved = [json.loads(file.read_text()) for file in (DATA / "format-1").glob("*.result.json")]
    assert {key for _, key in places(saved)} >= SHARES | AMOUNTS


def assert_sound(result):
    data = result.to_dict()
    json.dumps(data, allow_nan=False)
    for at, key in places(data):
        if isinstance(at[key], dict) and at[key].keys() == {"value", "error"}:
            value, error = at[key]["value"], at[key]["error"]
            assert error is None or error >= 0, (key, at[key])
            slack = 1e-9 + (error or 0)
            assert key not in SHARES | AMOUNTS or value >= -slack, (key, at[key])
            assert key not in SHARES or value <= 1 + slack, (key, at[key])
    assert str(result)
    assert result._in_words()
    assert tl.load_result(data) == result


def assert_survives_saving(model, folder):
    for name in ("saved.toml", "saved.json"):
        tl.save(model, folder / name)
        assert tl.load(folder / name) == model


@pytest.mark.parametrize("kind", KINDS)
@fuzzed(12)
def test_a_model_is_refused_or_gets_a_sound_answer(kind, tmp_path, random):
    relatives = [model.model_dump(mode="json") for model in models(kind)]
    data = mutated(random.choice(relatives), random, relatives)
    method = random.choice(list(KINDS[kind].methods))
    note(f"{method}: {data}")
    try:
        model = KINDS[kind].model(**data)
    except tl.InputError:
        return False
    assert_survives_saving(model, tmp_path)
    try:
        result = tl.evaluate(model, method=method, **QUICK)
    except tl.TaktlineError:
        return False
    assert_sound(result)
    return True


def read_model(file):
    try:
        model = tl.load(file)
    except tl.InputError as error:
        message = str(error)
    else:
        assert_survives_saving(model, file.parent)
        return True
    assert file.name in message
    return False


@pytest.mark.parametrize("suffix", ["toml", "json"])
@fuzzed(40)
def test_a_damaged_model_file(suffix, tmp_path, random):
    file = tmp_path / f"model.{suffix}"
    tl.save(random.choice(models(random.choice(list(KINDS)))), file)
    file.write_bytes(damaged(file.read_bytes(), random))
    note(file.read_bytes())
    return read_model(file)


def damaged_table(source, file, random):
    text = io.StringIO()
    rows = list(csv.reader(source.read_text().splitlines()))[:40]
    change = with_another_number if random.random() < 0.2 else with_odd_cells
    csv.writer(text, delimiter=random.choice(",;\t")).writerows(change(rows, random))
    content = text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    file.write_bytes(damaged(content, random) if random.random() < 0.3 else content)
    note(file.read_bytes())
    return file


@fuzzed(50)
def test_a_damaged_csv_file(tmp_path, random):
    return read_model(damaged_table(EXAMPLES / "bracket-line.csv", tmp_path / "line.csv", random))


@pytest.mark.parametrize("table", TABLES)
@fuzzed(12)
def test_a_damaged_table_beside_a_model_file(table, tmp_path, random):
    if not (file := tmp_path / TABLES[table]).exists():
        shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    damaged_table(EXAMPLES / table, tmp_path / table, random)
    try:
        model = tl.load(file)
    except tl.InputError:
        return False
    assert_survives_saving(model, tmp_path)
    return True


@fuzzed(40)
def test_a_damaged_workbook(tmp_path, random):
    file = tmp_path / "line.xlsx"
    with zipfile.ZipFile(EXAMPLES / "bracket-line.xlsx") as old, zipfile.ZipFile(file, "w") as new:
        victim = random.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 8, None, None])
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, damaged(content, random) if name == victim else content)
    if victim is None:
        file.write_bytes(damaged(file.read_bytes(), random))
    return read_model(file)


@pytest.mark.parametrize("log", ["stops.csv", "cycle-times.csv"])
@fuzzed(15)
def test_a_damaged_log(log, tmp_path, random):
    file = damaged_table(EXAMPLES / "logs" / log, tmp_path / log, random)
    try:
        fitted = tl.fit_log(file, dates="dmy")  # the first rows do not tell day from month
    except tl.InputError:
        return False
    assert str(fitted)
    json.dumps(fitted.to_dict(), allow_nan=False)
    return True


@fuzzed(15)
def test_a_damaged_study(tmp_path, random):
    data = tomllib.loads((EXAMPLES / "studies" / "bracket-line.toml").read_text())
    data = mutated(data, random, [data])
    note(data)
    (tmp_path / "study.json").write_text(json.dumps(data))
    try:
        found = tl.design.study(tmp_path / "study.json", threads=1, time_limit=0.02)
    except tl.TaktlineError:
        return False
    assert str(found)
    assert all(math.isfinite(plan.cost) for plan in found.plans)
    return True


@fuzzed(25)
def test_a_study_file_with_damaged_text(tmp_path, random):
    file = tmp_path / "study.toml"
    file.write_bytes(damaged((EXAMPLES / "studies" / "bracket-line.toml").read_bytes(), random))
    note(file.read_bytes())
    try:
        study = tl.design.Study.load(file)
    except tl.InputError:
        return False
    study.save(file)
    assert tl.design.Study.load(file) == study
    return True


@fuzzed(25)
def test_a_damaged_sweep_file_is_completed_or_left_alone(tmp_path, random):
    file, lines = tmp_path / "sweep.csv", [balanced(2, places) for places in range(3)]
    if not (whole := tmp_path / "whole.csv").exists():
        tl.sweep(lines, path=whole, workers=1)
    file.write_bytes(content := damaged(whole.read_bytes(), random))
    note(content)
    try:
        tl.sweep(lines, path=file, workers=1)
    except tl.InputError:
        assert file.read_bytes() == content
        return False
    assert file.read_bytes() == whole.read_bytes()
    return True


@cache
def saved_result(kind):
    model = min(models(kind), key=lambda model: len(repr(model)))
    return tl.evaluate(model, parts=640, threads=1).to_dict()


@pytest.mark.parametrize("kind", KINDS)
@fuzzed(6)
def test_a_damaged_result_file(kind, tmp_path, random):
    data = mutated(saved_result(kind), random, [saved_result(kind)])
    content = json.dumps(data).encode()
    note(content := damaged(content, random) if random.random() < 0.3 else content)
    (tmp_path / "result.json").write_bytes(content)
    try:
        result = tl.load_result(tmp_path / "result.json")
    except tl.InputError:
        return False
    assert str(result)
    tl.save(result, tmp_path / "again.json")
    assert tl.load_result(tmp_path / "again.json") == result
    return True
