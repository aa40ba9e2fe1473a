"""What this computer offers: cores, memory and instruction sets."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from . import _core
from ._errors import InputError, MethodError
from ._wording import listed, shown

_CONTAINER_FILES = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def instruction_set() -> str:
    """The widest that the processor runs, unless TAKTLINE_ISA names another."""
    supported = _core.supported_isas()
    chosen = os.environ.get("TAKTLINE_ISA") or supported[-1]
    if chosen not in supported:
        raise InputError(
            f"TAKTLINE_ISA must be {listed(supported)} on this processor, got {shown(chosen)}"
        )
    return chosen


def _entry(path: Path | str, key: str) -> int:
    found = re.search(rf"^{key}:?\s+(\d+)", Path(path).read_text(), re.MULTILINE)
    if found is None:
        raise ValueError(key)
    return int(found[1])


def _memory_limits() -> Iterator[float]:
    with suppress(OSError, ValueError, AttributeError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        yield 1024 * _entry("/proc/meminfo", "MemAvailable")
    with suppress(OSError, ValueError):
        cap = _entry("/proc/self/limits", "Max address space")
        yield cap - 1024 * _entry("/proc/self/status", "VmSize")
    container = Path("/sys/fs/cgroup")
    for limit, statistics, used in _CONTAINER_FILES:
        with suppress(OSError, ValueError):
            yield int((container / limit).read_text()) - _entry(container / statistics, used)


def free_memory() -> float:
    """The bytes that this process can still take; 4 GB where the system does not tell."""
    return min(_memory_limits(), default=4e9)


def require_memory(needed: float, task: str, advice: str = "") -> None:
    # Asking the system takes longer than a small computation does.
    if needed > 2e7 and needed > (free := free_memory()):
        size = f"about {needed / 1e9:,.1f} GB" if needed < 1e15 else "over a million GB"
        raise MethodError(
            f"{task} would take {size} of memory, and {free / 1e9:,.1f} GB is free"
            + (f"; {advice}" if advice else "")
        )
