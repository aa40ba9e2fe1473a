"""On a long line, the searches follow the slopes of the critical path."""

import numpy as np
import pytest

import taktline as tl
from support.lines import exponential


def test_only_the_changes_that_can_win_are_tried():
    """Far quicker stations around a slow pair leave the exact chain of that pair as the truth."""
    pair = [exponential(1, "a"), exponential(1.2, "b")]
    quick = [exponential(0.1)] * 30
    found = tl.design.sensitivity(tl.Line([*quick, *pair, *quick], [9] * 30 + [1] + [9] * 30))
    truth = tl.design.sensitivity(tl.Line(pair, [1]))
    assert "Of 123 changes" in found.details["summary"]
    assert len(found.changes) <= 18
    for ours, exact in zip(found.changes, truth.changes, strict=False):
        assert ours.description == exact.description
        assert ours.gain.value == pytest.approx(exact.gain.value, abs=2 * ours.gain.error + 1e-4)


def test_places_go_to_the_slow_part_of_a_long_line():
    means = np.where(abs(np.arange(45) - 22) <= 2, 1, 0.3)
    line = tl.Line([exponential(float(mean)) for mean in means], [1] * 44)
    plan = tl.design.buffers(line)
    sizes = plan.choice["buffers"]
    assert "from the slopes" in plan.details["summary"]
    assert sum(sizes) == 44
    assert sum(sizes[20:24]) >= 26
    alone = tl.evaluate(tl.Line([exponential(1)] * 5, [5] * 4), method="exact")
    assert plan.result.throughput.value > alone.throughput.value
