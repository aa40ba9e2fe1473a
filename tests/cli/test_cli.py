import json
import math
import os
import pty
import signal
import subprocess
import sys

import pytest

import taktline as tl
from support.lines import EXAMPLES, balanced, exponential

COMMAND = [sys.executable, "-m", "taktline"]


def run(*arguments, **environment):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | environment,
        timeout=120,
    )


@pytest.fixture
def saved(tmp_path):
    def save(model):
        tl.save(model, tmp_path / "model.toml")
        return tmp_path / "model.toml"

    return save


def test_the_main_job():
    done = run("evaluate", EXAMPLES / "light-bulbs.toml")
    assert (done.returncode, done.stderr) == (0, "")
    rows = {row.split("  ")[0]: row for row in done.stdout.splitlines()}
    assert float(rows["Throughput"].split()[1]) == pytest.approx(11.41, abs=0.03)
    assert rows["Bottleneck"].endswith("stage 1")
    assert rows["Station"].split() == [
        "Station",
        "Working",
        "Blocked",
        "Starved",
        "Down",
        "Criticality",
    ]
    assert done.stdout.count("±") == 4 + 5 * 5 + 4


def test_json_is_the_librarys_result(saved):
    options = ["--method", "simulation", "--parts", 6400, "--seed", 3, "--threads", 1]
    done = run("evaluate", saved(balanced(3, 1)), *options, "--quantile", 0.9, "--json")
    result = tl.evaluate(balanced(3, 1), method="simulation", parts=6400, seed=3, quantiles=[0.9])
    assert json.loads(done.stdout) | {"details": {}} == result.to_dict() | {"details": {}}


@pytest.mark.parametrize(
    ("model", "options", "status", "message"),
    [
        (tl.Line([exponential(1), exponential(2)], [math.inf]), [], 2, "unstable"),
        (tl.Line([tl.Station(time=1)]), ["--method", "exact"], 2, '"simulation"'),
        (balanced(30, 9), ["--method", "exact"], 2, "too large"),
        (balanced(2, 1), ["--precision", "nan"], 2, "precision must be a number"),
        (balanced(2, 1), ["--parts", "many"], 2, "--parts"),
        (balanced(8, 5), ["--method", "exact", "--time-limit", 0.01], 1, "time limit"),
    ],
)
def test_an_error_is_a_message_and_a_status(saved, model, options, status, message):
    done = run("evaluate", saved(model), *options)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_warnings_go_to_standard_error(saved):
    done = run(
        "evaluate", saved(balanced(12, 1)), "--parts", 32, "--method", "simulation", "--json"
    )
    assert done.stderr == f"taktline: warning: {json.loads(done.stdout)['warnings'][0]}\n"


def test_a_terminal_that_knows_only_ascii_gets_an_answer(saved):
    done = run("evaluate", saved(tl.Line([exponential(name="溶接")])), PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    assert "\\u6eb6" in done.stdout


@pytest.mark.parametrize(
    ("options", "task"),
    [
        (["--method", "simulation", "--parts", 10**10], b"Simulating"),
        (["--method", "exact"], b"chain"),
    ],
)
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_work(saved, options, task):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "evaluate", saved(balanced(8, 6)), *map(str, options)]
    with subprocess.Popen(
        command,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while task not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 130
    os.close(ours)
