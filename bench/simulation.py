"""The two simulators beside SimPy, Ciw and Cimba, in part-operations a second."""

from types import ModuleType
from typing import Any

import taktline as tl

from .figures import Figures, in_new_process, require_close, timed
from .lines import EXAMPLES, balanced
from .peers import with_cimba, with_ciw, with_simpy

_THROUGHPUT = 0.7633  # of L(10, 5)


def _peer(peer: ModuleType, duration: float) -> float:
    peer.throughput(10, 5, 10)
    seconds, rate = timed(lambda: peer.throughput(10, 5, duration))
    require_close(peer.__name__, rate, _THROUGHPUT, 0.04)
    return 10 * rate * duration / seconds


def _own(line: tl.Line, throughput: float, parts: int, threads: int = 1, **options: Any) -> float:
    """The time includes the warm-up, whose parts do not count."""
    seconds, result = timed(
        lambda: tl.evaluate(line, method="simulation", parts=parts, threads=threads, **options)
    )
    require_close("taktline", result.throughput.value, throughput, 0.005 * throughput)
    return parts * len(line.stations) / seconds


def run(figures: Figures) -> None:
    simpy, cimba = with_simpy.operations_a_second(), _peer(with_cimba, 300_000)
    for name, rate in {"SimPy": simpy, "Ciw": _peer(with_ciw, 2000), "Cimba": cimba}.items():
        figures.show(f"{name}, million part-operations a second on L(10, 5)", rate / 1e6)

    line = balanced(10, 5)
    for engine, parts, least in (("lanes", 50_000_000, 4000), ("events", 3_000_000, 300)):
        one, two = (_own(line, _THROUGHPUT, parts, n, engine=engine) for n in (1, 2))
        figures.show(f"{engine}, million part-operations a second", one / 1e6)
        figures.show(f"{engine} over SimPy", one / simpy, least=least)
        if engine == "events":
            figures.show("events over Cimba", one / cimba, least=4)
        figures.show(f"{engine}, two threads over one", two / one, least=1.7)
        short, long = (
            in_new_process(
                "tl.evaluate(lines.balanced(10, 5), method='simulation', "
                f"engine={engine!r}, parts={length}).method"
            )[1]
            for length in (parts // 10, 2 * parts)
        )
        figures.show(f"{engine}, peak memory of a run 20 times as long", long / short, most=1.02)

    machines = tl.load(EXAMPLES / "nineteen-machines.toml")
    rate = _own(machines, 1.6834, 50_000_000)
    figures.show("lanes on the 19-machine line over SimPy on L(10, 5)", rate / simpy, least=1500)
