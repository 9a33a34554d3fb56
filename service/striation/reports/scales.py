"""Axes: their ranges, ticks and numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis as DrawnAxis

from striation.analyses.core.presentation import Axis, Values, number, power_of_ten
from striation.mechanics.compiled import Floats
from striation.reports.fonts import wrap

# Far beyond anything physical, and far enough from overflow to leave room for margins and ticks.
_LARGEST = 1e100
_LABEL_WIDTH = 36


def drawable(values: Values, axis: Axis) -> Floats:
    """The values, with NaN for those that the axis has no place for."""
    array = np.array(values, dtype=float)
    placed = (np.abs(array) < _LARGEST) & ((array > 1 / _LARGEST) | (not axis.logarithmic))
    return np.where(placed, array, np.nan)


def limits(axis: Axis, data: Sequence[Floats]) -> tuple[float, float]:
    """The range that shows all of `data` with a margin, unless the axis fixes its ends."""
    if axis.categories:
        return -0.6, len(axis.categories) - 0.4
    fixed = drawable([axis.minimum, axis.maximum], axis)
    values = np.concatenate([*data, fixed])
    values = values[np.isfinite(values)]
    if axis.logarithmic:
        values = np.log10(values)
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    size = max(abs(low), abs(high))
    # A constant is drawn flat, not as its rounding noise.
    constant = high - low <= 1e-6 * size or high == low
    margin = (0.5 if axis.logarithmic else 0.1 * size or 1.0) if constant else 0.05 * (high - low)
    ends = np.array([low - margin, high + margin])
    if axis.logarithmic:
        ends = 10**ends
    elif low == 0 and not constant:
        ends[0] = 0.0
    start, stop = np.where(np.isfinite(fixed), fixed, ends)
    return (start, stop) if start < stop else (ends[0], ends[1])


class _Numbers(ticker.Formatter):
    """Whole numbers on every tick, with no offset or factor in a corner to overlook."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 6)

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0.0)
        values = [0.0 if abs(value) < 1e-12 * largest else value for value in values]
        return [number(value, 9).replace("-", "−") for value in values]


class _Decades(ticker.Formatter):
    def __init__(self, as_powers: bool) -> None:
        self._as_powers = as_powers

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not self._as_powers:
            return number(x)
        exponent = math.floor(math.log10(x) + 1e-9)
        return f"{x / 10.0**exponent:.3g}×{power_of_ten(exponent)}".removeprefix("1×")


def label_axis(drawn: DrawnAxis, axis: Axis, span: tuple[float, float], horizontal: bool) -> None:
    """Sets the title and the ticks of an axis whose scale and range are set."""
    drawn.set_label_text(wrap(axis.label, _LABEL_WIDTH + 12 * horizontal))
    low, high = span
    if axis.categories:
        _name_ticks(drawn, axis.categories, horizontal)
    elif axis.logarithmic and high / low > 4:
        steps = (1.0,) if high / low > 100 else (1.0, 2.0, 5.0)
        drawn.set_major_locator(ticker.LogLocator(subs=steps, numticks=8))
        # Long numbers collide only side by side; a square plot writes both of its axes alike.
        is_tight = horizontal or drawn.axes.get_box_aspect() == 1
        drawn.set_major_formatter(_Decades(as_powers=low < 1e-3 or high > (2e4 if is_tight else 1e6)))
        if high / low < 1e4 and drawn.get_tick_params().get("gridOn"):
            drawn.grid(visible=True, which="minor", color="#f0f0f0")
    else:
        longest = max(len(number(end)) for end in span)
        bins = min(7, 36 // (longest + 1)) if horizontal else 7
        whole_steps: list[float] = [1, 2, 5, 10]
        drawn.set_major_locator(ticker.MaxNLocator(nbins=max(bins, 3), steps=whole_steps, min_n_ticks=3))
        drawn.set_major_formatter(_Numbers())
    drawn.set_minor_formatter(ticker.NullFormatter())


def _name_ticks(drawn: DrawnAxis, names: Sequence[str], horizontal: bool) -> None:
    places = range(0, len(names), math.ceil(len(names) / 12))
    room = 44 // len(places) if horizontal else 20
    slanted = horizontal and any(len(word) > room for name in names for word in name.split())
    style: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    shown = [wrap(names[place], 24 if slanted else room) for place in places]
    drawn.set_ticks(list(places), shown, fontsize="small", **style)
    drawn.grid(visible=False)
