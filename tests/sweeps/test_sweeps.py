import csv
import io
import itertools
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, balanced, exponential
from taktline.cli._main import app
from taktline.files._csv import csv_cells, csv_line


def pairs(count):
    return [({"places": places}, balanced(2, places)) for places in range(count)]


def mixed():
    names = ["assembly-periods", "dye-containers", "kanban", "light-bulbs", "mixed-models"]
    return [*(tl.load(EXAMPLES / f"{name}.toml") for name in names), balanced(3, 2)]


def command(*arguments):
    done = CliRunner().invoke(app, ["sweep", *map(str, arguments)])
    return done, list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.fixture
def pair_file(tmp_path):
    tl.save(tl.Line([exponential(name="cut"), exponential(name="weld")], [0]), tmp_path / "a.toml")
    return tmp_path / "a.toml"


@pytest.fixture
def evaluated(monkeypatch):
    """The models that are really evaluated."""
    models, run = [], tl.sweeps._rows.run
    monkeypatch.setattr(
        tl.sweeps._rows, "run", lambda model, *rest: models.append(model) or run(model, *rest)
    )
    return models


def test_rows_have_the_closed_form_of_two_equal_stations():
    table = tl.sweep(iter(pairs(40)), measures=["stations.1.blocked"])
    assert [row["row"] for row in table] == list(range(1, 41))
    for row in table:
        assert row["throughput"] == pytest.approx((row["places"] + 2) / (row["places"] + 3))
        assert row["stations.1.blocked"] == pytest.approx(1 / (row["places"] + 3))
        assert row["error"] is row["warnings"] is row["fill_rate"] is None
    assert "And 20 more rows." in str(table)
    frame = table.to_pandas()
    assert frame.loc[2, "throughput"] == pytest.approx(3 / 4)
    assert frame["fill_rate"].dtype == float
    assert list(tl.sweep([])) == []


def test_the_options_of_evaluate_apply():
    options = {"parts": 6400, "seed": 3, "quantiles": [0.9]}
    (row,) = tl.sweep([balanced(3, 1)], measures=["stations.9.down"], **options)
    result = tl.evaluate(balanced(3, 1), **options)
    assert tl.Estimate(row["wip"], row["wip_error"]) == result.wip
    assert row["lead_time_quantiles.0.9"] == result.lead_time_quantiles[0.9].value
    assert 'no measure "stations.9.down"' in row["warnings"]


@pytest.mark.filterwarnings("ignore:Port 8787", "ignore::ResourceWarning")
def test_every_executor_gives_the_same_table(pair_file):
    def rows(executor):
        return list(tl.sweep(mixed(), executor=executor, workers=2, precision=0.02))

    expected = rows("threads")
    assert len({row["kind"] for row in expected}) == 4
    assert (
        expected[2]["fill_rate"] == tl.evaluate(mixed()[2], precision=0.02).demand.fill_rate.value
    )
    assert rows("processes") == expected
    with ThreadPoolExecutor(3) as pool:
        assert rows(pool) == expected
        assert pool.submit(int).result() == 0
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, scheduler_kwargs=quiet, **loopback) as cluster:
        with Client(cluster) as client:
            assert rows(client) == expected
        grid = [pair_file, "--vary", "buffers.1=0:5"]
        done, remote = command(*grid, "--scheduler", cluster.scheduler_address)
    assert (done.exit_code, len(remote)) == (0, 6)
    assert remote == command(*grid, "--workers", 1)[1]


def test_a_failing_model_becomes_a_row():
    models = [balanced(2, 0), tl.load(EXAMPLES / "light-bulbs.toml"), "junk", balanced(2, 1)]
    with pytest.warns(tl.TaktlineWarning, match="2 of 4 models failed; the first is row 2"):
        rows = list(tl.sweep(models, method="exact"))
    assert [row["throughput"] for row in rows] == pytest.approx([2 / 3, None, None, 3 / 4])
    assert "simulation" in rows[1]["error"]
    assert '"junk"' in rows[2]["error"]


def test_an_endless_sweep_draws_lazily_and_keeps_its_rows(tmp_path):
    numbers, file = itertools.count(), tmp_path / "t.csv"

    def stop(_):
        if file.read_bytes().count(b"\n") > 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tl.sweep((balanced(2, 1) for _ in numbers), path=file, workers=1, progress=stop)
    assert 5 < file.read_bytes().count(b"\n") <= next(numbers) + 1 < 200


def test_a_slow_model_holds_back_no_row_and_can_be_interrupted(tmp_path):
    file, slow = tmp_path / "t.csv", balanced(30, 5)

    def stop(progress):
        if progress.done == 3 / 4:
            raise KeyboardInterrupt

    models = [slow, *[balanced(2, 1)] * 3]
    with pytest.raises(KeyboardInterrupt):
        tl.sweep(models, path=file, workers=2, parts=10**11, progress=stop)
    assert sorted(line[:2] for line in file.read_text().splitlines()[1:]) == ["2,", "3,", "4,"]


@pytest.mark.parametrize("torn", [0, 1, 2, 30, -1])
def test_resuming_computes_only_what_is_missing(tmp_path, evaluated, torn):
    file = tmp_path / "t.csv"
    tl.sweep(pairs(6)).to_csv(file)
    whole = file.read_bytes()
    lines = whole.splitlines(keepends=True)
    file.write_bytes(lines[0] + lines[4] + lines[1] + lines[2] + lines[5][:torn])
    evaluated.clear()
    assert len(tl.sweep(pairs(6), path=file, threads=2)) == 6
    assert sorted(model.buffers[0] for model in evaluated) == [2, 4, 5]
    assert file.read_bytes() == whole


@pytest.mark.parametrize(
    ("edit", "models", "options"),
    [
        (lambda old: b"my,data\n1,2\n", pairs(4), {}),
        (lambda old: old + b"a note", pairs(4), {}),
        (lambda old: old + old.splitlines(keepends=True)[-1], pairs(5), {}),
        (lambda old: old.replace(b"exact", b"guess"), pairs(4), {}),
        (lambda old: old, pairs(4), {"seed": 1}),
        (lambda old: old, pairs(4), {"measures": ["buffers.1.level"]}),
        (lambda old: old, pairs(3), {}),
        (lambda old: old + b"5,", [*pairs(3), ({"places": 3}, balanced(3, 3))], {}),
    ],
)
def test_a_file_that_is_not_its_own_is_left_alone(tmp_path, edit, models, options):
    file = tmp_path / "t.csv"
    tl.sweep(pairs(4), path=file)
    header, _, *rest = file.read_bytes().splitlines(keepends=True)
    file.write_bytes(content := edit(header + b"".join(rest)))
    with pytest.raises(tl.InputError, match="not this sweep's file"):
        tl.sweep(models, path=file, **options)
    assert file.read_bytes() == content


def test_a_table_whose_file_was_edited_says_so(tmp_path):
    table = tl.sweep(pairs(2), path=(file := tmp_path / "t.csv"))
    file.write_text(file.read_text().replace(",", ";"))
    with pytest.raises(tl.InputError, match="has been changed"):
        list(table)


def test_kill_9_loses_no_row_and_leaves_no_worker(tmp_path, pair_file, evaluated):
    file = tmp_path / "t.csv"
    grid = [pair_file, "--vary=buffers.1=0:9", "--vary=stations.cut.time.mean=1:80", "-o", file]
    with subprocess.Popen(
        [sys.executable, "-m", "taktline", "sweep", *grid], stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not (file.exists() and file.stat().st_size > 3000):
            time.sleep(0.002)
        process.send_signal(signal.SIGSTOP)
        workers = psutil.Process(process.pid).children()
        rival, _ = command(*grid, "--workers", 1)
        process.kill()
    assert "another sweep is writing" in rival.output
    kept = file.read_bytes().split(b"\n")[1:-1]
    assert 0 < len(kept) < 800
    assert command(*grid, "--workers", 1)[0].exit_code == 0
    assert len(evaluated) == 800 - len(kept)
    lines = file.read_bytes().splitlines()[1:]
    assert set(kept) < set(lines)
    assert [csv_cells(line)[0] for line in lines] == list(range(1, 801))
    assert workers
    for worker in psutil.wait_procs(workers, timeout=10)[1]:
        assert worker.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "'a"])
def test_a_name_is_never_a_formula(tmp_path, name):
    model = tl.Line([exponential(name=name)], [], name=name)
    (row,) = tl.sweep([({name: name, "x": -1}, model)], path=tmp_path / "t.csv")
    assert (row[name], row["name"], row["x"]) == (name, model.name, -1)
    (raw,) = csv.DictReader(io.StringIO((tmp_path / "t.csv").read_text()))
    assert (raw[f"'{name}"], raw["x"]) == (f"'{name}", "-1")
    assert raw["name"] == raw["bottleneck"] == f"'{model.name}"


@given(
    st.lists(
        st.none() | st.integers() | st.floats(allow_nan=False) | st.text("a1ü=',\" "), min_size=2
    )
)
def test_cells_are_read_as_they_were_written(cells):
    line = csv_line(cells)
    assert csv_cells(line) == cells
    assert len(next(csv.reader([line.decode()]))) == len(cells)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        (balanced(2, 1), {}, "iterable of models"),
        ([], {"executor": "gpu"}, "executor must be"),
        ([], {"workers": 0}, "workers must be"),
        ([], {"method": "exakt"}, 'did you mean "exact"'),
        ([], {"sede": 1}, 'did you mean "seed"'),
        ([], {"path": os.curdir}, "not an ordinary file"),
        ([], {"path": "table.xlsx"}, "must not end in .xlsx"),
        ([({"wip": 1}, balanced(2, 1))], {}, 'has a column "wip"'),
        ([*pairs(1), balanced(2, 1)], {}, "model 2: labels must be"),
    ],
)
def test_bad_arguments(models, options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.sweep(models, **options)


def test_a_broken_executor_is_not_a_models_failure():
    pool = ThreadPoolExecutor()
    pool.shutdown()
    with pytest.raises(tl.ComputationError, match="workers failed"):
        tl.sweep(pairs(1), executor=pool)


def test_the_command_makes_a_grid_over_files(pair_file, tmp_path):
    vary = ["--vary", "buffers=[0],[-1]", "--vary", "stations.weld.time.mean=0.1:0.3:0.1"]
    done, rows = command(pair_file, tmp_path / "none.toml", *vary, "--workers", 1)
    assert done.exit_code == 1
    assert [row["stations.weld.time.mean"] for row in rows] == ["0.1", "0.2", "0.3"] * 4
    for row, mean in zip(rows, (0.1, 0.2, 0.3), strict=False):
        assert float(row["throughput"]) == pytest.approx((1 + mean) / (1 + mean + mean**2))
    assert "got -1" in rows[3]["error"]
    assert "cannot be read" in rows[6]["error"]


@pytest.mark.parametrize(
    "vary",
    ["buffers.1", "buffer.1=1", "buffers.1=5:1", "buffers.1=0:1:0", "buffers.1=1,,2", "buffers=[1"],
)
def test_a_bad_grid_is_one_error(pair_file, vary):
    done, rows = command(pair_file, "--vary", vary)
    assert (done.exit_code, rows) == (2, [])
    assert vary.partition("=")[0] in done.stderr


def test_a_scheduler_that_does_not_answer(pair_file):
    import dask

    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))
        done, _ = command(pair_file, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert done.exit_code == 1
    assert "no Dask scheduler at" in done.stderr
