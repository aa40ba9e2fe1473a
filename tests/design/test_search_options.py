"""Every search takes the same options, and means the same by them."""

import json
from functools import partial

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.clocks import count_steps_as_seconds
from support.lines import EXAMPLES, exponential
from support.plants import case_plant
from taktline import design
from taktline.cli._main import app
from taktline.methods._shared._context import RunContext

LINE = tl.Line(map(exponential, (1.0, 0.8, 1.1, 0.9)), [2, 2, 2])
PULLED = tl.Line(
    map(exponential, (1.0, 0.8)),
    control=tl.Control("kanban", cards=[2, 2]),
    demand=tl.Demand(time=tl.Exponential(mean=2)),
)
STOPS = tl.FluidStation(speed=1, failures=[tl.Failure(mttf=9, mttr=1)])
ROOMS = [
    {
        "name": f"buffer {j}",
        "alternatives": [
            {"name": f"{size} in {j}", "cost": size, "changes": {f"buffers.{j}": size}}
            for size in (3, 4)
        ],
    }
    for j in (1, 2, 3)
]


def example(name):
    return tl.load(EXAMPLES / f"{name}.toml")


SEARCHES = {
    "sensitivity": partial(design.sensitivity, model=LINE),
    "buffers": partial(design.buffers, model=LINE),
    "servers": partial(design.servers, model=LINE, total=8),
    "workload": partial(design.workload, model=LINE),
    "crews": partial(design.crews, model=case_plant("manual-cell"), target=0.6),
    "campaigns": partial(design.campaigns, model=case_plant("campaigns"), target=0.6),
    "pallets": partial(design.pallets, model=LINE.replace(pallets=tl.Pallets(count=3, buffer=5))),
    "order": partial(design.order, model=LINE),
    "cards": partial(design.cards, model=PULLED, fill_rate=0.9),
    "policies": partial(design.policies, model=PULLED, fill_rate=0.9),
    "study": partial(design.study, {"model": LINE, "issues": ROOMS}),
    "lean_buffers": partial(
        design.lean_buffers, model=tl.FluidLine([STOPS] * 3, [0, 0]), efficiency=0.95
    ),
    "release": partial(design.release, model=tl.BernoulliLine([0.9, 0.8], [3]), lead_time=3),
    "sequence": partial(design.sequence, model=example("mixed-models")),
    "containers": partial(design.containers, model=example("dye-containers")),
    "product_cards": partial(
        design.product_cards, model=example("product-loops"), targets=[0.33] * 2
    ),
    "spares": partial(design.spares, model=example("repair-depot"), method="spanjers"),
}
every_search = pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)


class Cancelled(tl.MethodError, tl.ComputationError):
    """Of the errors that a search otherwise takes for a poor candidate."""


@every_search
def test_what_the_listener_raises_reaches_the_caller(search):
    calls = []

    def listener(progress):
        calls.append(progress)
        if len(calls) == 8:
            raise Cancelled("by the user")

    with pytest.raises(Cancelled, match=r"^by the user$"):
        search(progress=listener, precision=0.01, seed=1, threads=1)
    assert len(calls) == 8


@every_search
def test_the_time_limit_gives_the_best_so_far(search, monkeypatch):
    count_steps_as_seconds(monkeypatch)
    steps, tick = [], RunContext.report
    monkeypatch.setattr(RunContext, "report", lambda *what: (steps.append(what), tick(*what)))
    with pytest.warns(tl.TaktlineWarning) as caught:
        found = search(time_limit=6, precision=0.01, threads=1)
    assert found.stopped
    assert len(steps) <= 20  # the last evaluations take a few steps each
    assert {warning.filename for warning in caught} == {__file__}


@every_search
def test_a_wrong_option_is_named(search):
    with pytest.raises(tl.InputError, match='no method "autto"; did you mean "auto"'):
        search(method="autto")
    with pytest.raises(tl.InputError, match=r"threads must be .* got 0"):
        search(threads=0)


@pytest.mark.parametrize("name", SEARCHES)
def test_every_command_has_the_shared_flags(name):
    said = CliRunner().invoke(app, ["design", name.replace("_", "-"), "--help"]).stdout
    for flag in ("method", "precision", "seed", "threads", "time-limit", "output", "json"):
        assert f"--{flag}" in said


@pytest.mark.parametrize(
    ("command", "name"),
    [("design release", "gear-shop"), ("plan release-dates", "pump-skid")],
)
@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("model.toml", "is the input file"),
        ("new.txt", "the name must end in"),
        ("nowhere/new.toml", "no such folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(command, name, output, message, tmp_path):
    tl.save(example(name), file := tmp_path / "model.toml")
    done = CliRunner().invoke(app, [*command.split(), str(file), "-o", str(tmp_path / output)])
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_sensitivity_saves_its_answer_and_policies_the_best_model(tmp_path):
    def run(search, output, *flags):
        words = ["design", search, str(file), "--json", "-o", str(tmp_path / output), *flags]
        return json.loads(CliRunner().invoke(app, [*words, "--precision", "0.01"]).stdout)

    tl.save(PULLED, file := tmp_path / "line.toml")
    assert run("sensitivity", "gains.json") == json.loads((tmp_path / "gains.json").read_text())
    found = run("policies", "best.toml", "--fill-rate", "0.9", "--among", "conwip")
    assert tl.load(tmp_path / "best.toml").control.cards == found["plans"][0]["cards"]
