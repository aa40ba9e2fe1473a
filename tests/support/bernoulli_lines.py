"""Published figures for Bernoulli lines."""

import json

from lines import ROOT

PAPER = json.loads((ROOT / "tests/data/bernoulli_lines.json").read_text())
LINES = PAPER["lines"]
