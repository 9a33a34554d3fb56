"""Conduction modes of a plate, and the stress that each causes (Kamaya, eqs. 1 to 7)."""

import math

import numpy as np

from striation.mechanics.compiled import Floats, compiled
from striation.mechanics.wall import Section


@compiled
def _roots(biot: float, count: int) -> Floats:
    """The first roots of d tan d = Bi, by Newton's method on d = i pi + atan(Bi / d)."""
    roots = np.empty(count)
    for index in range(count):
        root = index * math.pi if index else math.sqrt(biot / (1 + biot))
        for _ in range(50):
            step = (root - index * math.pi - math.atan2(biot, root)) / (1 + biot / (root * root + biot * biot))
            root -= step
            if abs(step) < 1e-15 * root:
                break
        roots[index] = root
    return roots


class PlateShapes:
    """Shapes against depth over thickness x: one column for each mode, then a uniform and a steady-ramp column.

    A mode is A cos(d (1 - x)), with A = 2 sin d / (d + sin d cos d). The steady ramp, 1/Bi + x - x^2/2, is how far
    the wall trails a fluid that has long been warming by one kelvin per unit of Fourier number.
    """

    def __init__(self, section: Section, biot: float, count: int) -> None:
        self.roots = roots = _roots(biot, count)
        self._biot = biot
        sine = np.sin(roots)
        self._amplitudes = 2 * sine / (roots + sine * np.cos(roots))
        mean = self._amplitudes * sine / roots
        bending = 3 * mean - 12 * self._amplitudes * (np.sin(roots / 2) / roots) ** 2
        self._free_mean = (1 - section.membrane_restraint) * np.append(mean, (1, 1 / biot + 1 / 3))
        self._free_bending = (1 - section.bending_restraint) * np.append(bending, (0, -1 / 4))

    def temperature(self, x: Floats) -> Floats:
        shapes = np.ones((len(x), len(self.roots) + 2))
        shapes[:, :-2] = self._amplitudes * np.cos(np.outer(1 - x, self.roots))
        shapes[:, -1] = 1 / self._biot + x - x * x / 2
        return shapes

    def stress(self, x: Floats) -> Floats:
        """In units of alpha E / (1 - nu): what the wall is free to follow, less the temperature."""
        return np.asarray(self._free_mean + np.outer(1 - 2 * x, self._free_bending) - self.temperature(x))
