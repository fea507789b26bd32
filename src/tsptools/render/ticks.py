"""Round numbers for axes."""

import math
from collections.abc import Sequence


def round_values(
    low: float, high: float, most: int = 7, steps: Sequence[float] = (1, 2, 5, 10)
) -> list[float]:
    """Values between two unequal limits, spaced by a power of ten times one of ``steps``."""
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = power * next((step for step in steps if step * power >= least), 10)
    return [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def number(value: float) -> str:
    """A length as people read it: whole, or to six digits."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"
