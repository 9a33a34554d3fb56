"""A long signal, or a long sum, in a few points.

Time is cut into equal spans from the log's start. Their width is a power of two, which doubles as the log grows, so
that the spans of a longer log are made of those of a shorter one.
"""

import math

import numpy as np

from striation.mechanics.compiled import Floats, kernel

# Four points to a span must fit in a table.
_SPANS = 498
_FIRST, _LOWEST, _HIGHEST, _LAST = range(4)
_TIME, _VALUE = range(2)
_NARROWEST = 2.0**-20


def _width(duration: float, spans: int) -> float:
    return math.ldexp(1.0, math.frexp(max(duration / spans, _NARROWEST))[1])


@kernel
def _keep(kept: Floats, start: float, width: float, times: Floats, values: Floats) -> None:
    for point in range(len(times)):
        time, value = times[point], values[point]
        span = min(max(int((time - start) / width), 0), len(kept) - 1)
        is_new = math.isnan(kept[span, _FIRST, _TIME])
        if is_new:
            kept[span, _FIRST, _TIME], kept[span, _FIRST, _VALUE] = time, value
        if is_new or value < kept[span, _LOWEST, _VALUE]:
            kept[span, _LOWEST, _TIME], kept[span, _LOWEST, _VALUE] = time, value
        if is_new or value > kept[span, _HIGHEST, _VALUE]:
            kept[span, _HIGHEST, _TIME], kept[span, _HIGHEST, _VALUE] = time, value
        kept[span, _LAST, _TIME], kept[span, _LAST, _VALUE] = time, value


class Outline:
    """The first, lowest, highest and last point of each span."""

    def __init__(self, start: float, spans: int = _SPANS) -> None:
        self._start, self._width = float(start), _NARROWEST
        self._kept = np.full((spans, _LAST + 1, 2), math.nan)

    def add(self, times: Floats, values: Floats) -> None:
        if not len(times):
            return
        if (width := _width(times[-1] - self._start, len(self._kept))) > self._width:
            earlier, self._width = self.points(), width
            self._kept[:] = math.nan
            _keep(self._kept, self._start, width, *earlier)
        _keep(self._kept, self._start, self._width, np.ascontiguousarray(times), np.ascontiguousarray(values))

    def points(self) -> Floats:
        """A row of times and a row of values."""
        kept = self._kept[~np.isnan(self._kept[:, _FIRST, _TIME])]
        order = np.argsort(kept[:, :, _TIME], axis=1, kind="stable")
        points = np.take_along_axis(kept, order[:, :, None], axis=1).reshape(-1, 2)
        is_new = np.diff(points, axis=0, prepend=math.nan).any(axis=1)
        return np.ascontiguousarray(points[is_new].T)


class Sums:
    """Amounts, by when they arose.

    >>> sums = Sums(0.0, 1)
    >>> sums.cover(4_000.0)
    >>> sums.add(np.array([9.0, 5_000.0]), np.array([[1.0, 2.0]]))
    >>> times, totals = sums.so_far()
    >>> times[[0, 1, 2, -1]].tolist(), totals[0, [0, 1, 2, -1]].tolist()
    ([0.0, 8.0, 16.0, 4000.0], [0.0, 0.0, 1.0, 3.0])
    """

    def __init__(self, start: float, rows: int) -> None:
        self._start = self._end = float(start)
        self._width, self._amounts = _NARROWEST, np.zeros((rows, 2 * _SPANS))

    def cover(self, end: float) -> None:
        """What arises after the `end` of the log counts there."""
        spans, self._end = self._amounts.shape[1], max(self._end, float(end))
        width = _width(self._end - self._start, spans)
        places = (np.arange(spans) * (self._width / width)).astype(int)
        self._amounts, self._width = np.array([np.bincount(places, row, spans) for row in self._amounts]), width

    def add(self, times: Floats, amounts: Floats) -> None:
        places = ((np.clip(times, self._start, self._end) - self._start) / self._width).astype(int)
        for sums, row in zip(self._amounts, amounts, strict=True):
            sums += np.bincount(places, row, len(sums))

    @property
    def totals(self) -> Floats:
        return np.asarray(self._amounts.sum(axis=1))

    def so_far(self) -> tuple[Floats, Floats]:
        """Times from the start to the end, and each row's sum up to them."""
        spans = max(math.ceil((self._end - self._start) / self._width), 1)
        before = np.cumsum(self._amounts[:, : spans - 1], axis=1)
        times = np.append(self._start + self._width * np.arange(spans), self._end)
        return times, np.column_stack([np.zeros(len(before)), before, self.totals])
