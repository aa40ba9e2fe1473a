"""taktline inside another program."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import taktline as tl
from support.lines import ROOT, balanced, exponential, random_line, some


class Cancelled(Exception):
    pass


def test_the_import_is_silent_and_light():
    program = """
import sys
from taktline import *
assert not {"scipy", "matplotlib", "typer"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout + done.stderr == b""


def test_threads_may_evaluate_at_once():
    def both(seed):
        line = random_line(seed)
        return tl.evaluate(line), tl.evaluate(line, method="simulation", precision=0.02)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(both, range(8))) == list(map(both, range(8)))


def test_threads_may_be_the_first_to_use_a_kind():
    program = """
import sys, taktline as tl
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(8) as pool:
    for path in sys.argv[1:]:
        assert list(pool.map(lambda path: tl.load(path), [path] * 8)) == [tl.load(path)] * 8
"""
    saved = some(sorted((ROOT / "tests" / "data" / "format-1").glob("*.toml")))
    subprocess.run([sys.executable, "-c", program, *saved], check=True, timeout=60)


def test_a_forked_child_may_evaluate():
    program = """
import os, taktline as tl
line = tl.Line([tl.Station(time=tl.fit(1, 1))] * 3, [1, 1])
run = lambda: tl.evaluate(line, method="simulation", precision=0.01, threads=2)
before = run()
if (child := os.fork()) == 0:
    os._exit(run() != before)
assert os.waitpid(child, 0)[1] == 0
"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", program], check=True, timeout=60)


def test_progress_is_reported_in_order():
    seen = []
    tl.evaluate(balanced(5, 1), method="simulation", parts=3 * 10**7, progress=seen.append)
    shares = [progress.done for progress in seen if progress.task == "Simulating"]
    assert shares == sorted(shares)
    assert 0 == shares[0] < shares[-1] < 1


@pytest.mark.parametrize("engine", ["lanes", "events"])
def test_other_threads_run_and_can_cancel_even_within_one_part(engine):
    # One part of this line takes a trillion failures, so the engine never returns on its own.
    line = tl.Line([exponential(failures=[tl.Failure(mttf=1e-12, mttr=1e-12)])])
    running, stop = threading.Event(), threading.Event()

    def listener(progress):
        if progress.task == "Warming up":
            running.set()
        if stop.is_set():
            raise Cancelled

    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(tl.evaluate, line, engine=engine, progress=listener, time_limit=60)
        assert running.wait(timeout=30)
        stop.set()
        with pytest.raises(Cancelled):
            work.result(timeout=30)
