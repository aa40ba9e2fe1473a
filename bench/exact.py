"""Building and solving exact chains, beside Storm and SciPy."""

import taktline as tl

from .figures import Figures, in_new_process, require_close, timed
from .lines import balanced
from .peers import with_scipy, with_storm


def _own(stations: int, places: int, throughput: float, repeats: int) -> tuple[float, int]:
    line = balanced(stations, places)
    seconds, result = timed(lambda: tl.evaluate(line, method="exact", threads=1), repeats)
    require_close("taktline", result.throughput.value, throughput, 1e-8)
    return seconds, result.details["states"]


def run(figures: Figures) -> None:
    throughput, peers = 0.7765087417, []
    for name, peer in (("Storm", with_storm), ("SciPy", with_scipy)):
        seconds, rate = timed(lambda peer=peer: peer.throughput(7, 5), 2)
        require_close(name, rate, throughput, 1e-6)
        figures.show(f"{name}, seconds for L(7, 5)", seconds)
        peers.append(seconds)
    seconds, _ = _own(7, 5, throughput, 3)
    figures.show("taktline, seconds for L(7, 5)", seconds)
    figures.show("the faster of them over taktline", min(peers) / seconds, least=10)

    costs = []
    for stations, places, throughput in ((8, 5, 0.77110458), (4, 100, 0.98424078)):
        seconds, states = _own(stations, places, throughput, 2)
        costs.append(1e6 * seconds / states)
        figures.show(f"L({stations}, {places}), microseconds a state", costs[-1])
    figures.show("L(4, 100) over L(8, 5), a state", costs[1] / costs[0], most=2)

    details, peak = in_new_process("tl.evaluate(lines.balanced(9, 5), method='exact').details")
    figures.show(f"L(9, 5), seconds for {details['states']:,} states", details["seconds"])
    figures.show("L(9, 5), peak bytes a state", peak / details["states"], most=300)
