"""Made-up logs of machines whose true parameters are known."""

from datetime import datetime, timedelta

import numpy as np

MONDAY = datetime(2024, 3, 4)


def stops(modes, minutes, seed):
    """(start, end, cause) in minutes. `modes` maps each cause to two draws: uptime and repair."""
    random = np.random.default_rng(seed)
    left = {cause: up(random) for cause, (up, _) in modes.items()}
    now = 0.0
    while True:
        cause = min(left, key=left.get)
        start = now + left[cause]
        now = start + modes[cause][1](random)
        if now > minutes:
            return
        yield start, now, cause
        left = {other: time - left[cause] for other, time in left.items()}
        left[cause] = modes[cause][0](random)


def exponential(mean):
    return lambda random: random.exponential(mean)


def around_the_clock(minutes):
    return MONDAY + timedelta(minutes=minutes)


def two_shifts(minutes):
    """The moment at which so many minutes have been worked, Monday to Friday from 6 to 22."""
    days, rest = divmod(minutes, 16 * 60)
    return MONDAY + timedelta(days=days // 5 * 7 + days % 5, hours=6, minutes=rest)


def log_text(machines, moment=around_the_clock, spelling="%Y-%m-%d %H:%M:%S"):
    rows = sorted((*stop, name) for name, own in machines.items() for stop in own)
    return "machine,stop,restart,cause\n" + "".join(
        f"{name},{moment(start):{spelling}},{moment(end):{spelling}},{cause}\n"
        for start, end, cause, name in rows
    )
