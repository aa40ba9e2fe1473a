"""The margins that all searches allow for rounding and for chance."""

# The relative difference up to which two computed numbers count as equal. With it, three spares at
# 0.1 fit a budget of 0.3, and an exact chain that lands on a target meets it.
ROUNDING = 1e-9

# A simulated value meets a target if it clears it by this many 95% half-widths, so that the target
# is likely to hold in a fresh long run too.
CLEARING_HALF_WIDTHS = 1.5

# Results are ranked by this many significant digits, so that a solver's noise breaks no ties.
RANKING_DIGITS = 7

# A time or a cost in a plan's choice keeps this many, so that three times 0.1 reads 0.3.
CHOICE_DIGITS = 12


def to_digits(value: float, digits: int) -> float:
    """The value, rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")
