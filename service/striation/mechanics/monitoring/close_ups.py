"""The points round the peaks that may turn out to be a log's worst.

A cycle closes long after its peak has passed, so each large peak is kept in view for as long as it is a candidate.
"""

from collections.abc import Sequence

import numpy as np

from striation.mechanics.compiled import Floats

TIME, STRESS, METAL = range(3)
_MOST_POINTS = 160


def _thinned(points: Floats) -> Floats:
    """Evenly by count, since the points are already closest where most happens."""
    if points.shape[1] <= _MOST_POINTS:
        return points
    is_kept = np.zeros(points.shape[1], bool)
    is_kept[:: points.shape[1] // _MOST_POINTS + 1] = True
    is_kept[[points[STRESS].argmin(), points[STRESS].argmax(), -1]] = True
    return points[:, is_kept]


def _within(rows: Sequence[Floats], start: float, end: float) -> Floats:
    """With one point more on each side."""
    first, last = rows[TIME].searchsorted((start, end))
    return np.array([row[max(first - 1, 0) : last + 1] for row in rows])


class CloseUps:
    def __init__(self, reach: float, first: Floats) -> None:
        """Each view goes `reach` seconds either way from its peak. `first` is the log's first point."""
        self._reach, self._recent = reach, first[:, None]
        self._peaks: list[float] = []
        self._views: list[Floats] = []

    def add(self, rows: Sequence[Floats], candidates: Sequence[float]) -> None:
        """The next points, and the times of the peaks that are still wanted."""
        views, reach, now = dict(zip(self._peaks, self._views, strict=True)), self._reach, self._recent[TIME, -1]
        self._peaks, self._views = [], []
        for peak in set(candidates):
            view = views.get(peak)
            if view is None and peak >= now:
                view = _within(list(self._recent), peak - reach, np.inf)
            if view is not None and view[TIME, -1] < peak + reach:
                view = _thinned(np.hstack([view, _within(rows, peak - reach, peak + reach)]))
            if view is not None:
                self._peaks.append(float(peak))
                self._views.append(view)
        latest = rows[TIME][-1]
        recent = _within(rows, latest - reach, np.inf)
        if recent[TIME, 0] > latest - reach:
            recent = np.hstack([_within(list(self._recent), latest - reach, np.inf), recent])
        self._recent = _thinned(recent)

    def view(self, peak: float) -> Floats | None:
        if peak not in self._peaks:
            return None
        view = self._views[self._peaks.index(peak)]
        times = np.clip(view[TIME], peak - self._reach, peak + self._reach)
        is_inside = times == view[TIME]
        cut = np.array([times, *(np.where(is_inside, row, np.interp(times, view[TIME], row)) for row in view[1:])])
        return cut[:, np.diff(times, prepend=-np.inf) + is_inside > 0]
