"""Reports on short runs, for the tests that look at the page and not at its digits."""

from taktline._report import _findings
from taktline.plot import _content

NAMES = ["<script>alert(1)</script>", "=1+1", "[red]", "$x$", r"$\frac{$"]


def take_little_effort(monkeypatch):
    monkeypatch.setattr(_findings, "PRECISION", 0.02)
    monkeypatch.setattr(_findings, "_MOST_EFFORT", 0.3)
    monkeypatch.setattr(_findings, "_MOST_CHANGES", 8)
    monkeypatch.setattr(_findings, "_PARTS_FOR_LEAD_TIMES", 20_000)
    monkeypatch.setattr(_content, "_PRECISION", 0.03)
    monkeypatch.setattr(_content, "_EFFORT", 0.01)
