"""Published figures for Bernoulli lines."""

import json

from support.lines import ROOT

PAPER = json.loads((ROOT / "tests/data/bernoulli_lines.json").read_text())
LINES = PAPER["lines"]
assert all(PAPER.values())  # tests loop over these tables
