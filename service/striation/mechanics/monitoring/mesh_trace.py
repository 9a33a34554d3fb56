"""As `trace.py`, for a wall whose properties follow temperature."""

from collections.abc import Iterator

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.trace import FIRST, FLUID, PLACE, TIME
from striation.mechanics.thermal import stepping
from striation.mechanics.thermal.mesh import Mesh


class MeshTracer:
    def __init__(self, mesh: Mesh, reference: float, small_change: float) -> None:
        self._mesh, self._reference, self._small_change = mesh, reference, small_change
        self.trails = mesh.at_rest()
        """All that the wall remembers."""

    def points(self, weights: Floats, times: Floats, fluid: Floats, films: Floats | None = None) -> Iterator[Floats]:
        """There is a point at every step, which is as much detail as any caller asks for.

        `films` are heat transfer coefficients, over the mesh's own.
        """
        marched = self._mesh.march(self.trails, times, fluid - self._reference, self._small_change, films=films)
        for moments, states in marched:
            points = np.zeros((PLACE + 1, len(states)))
            points[[TIME, FLUID, PLACE]] = moments[[stepping.TIME, stepping.FLUID, stepping.PLACE]]
            points[FIRST : FIRST + len(weights)] = weights @ states.T
            yield points
