"""Conduction modes of a hollow cylinder wetted inside, and the stress that each causes."""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import j0, j1, y0, y1

from striation.mechanics.compiled import Floats
from striation.mechanics.quadrature import gauss_rule
from striation.mechanics.wall import Section


class CylinderShapes:
    """As `PlateShapes`, with radii r in wall thicknesses.

    A mode is A Z0(d r), where Zn(d r) = Jn(d r) Y1(d ro) - Yn(d r) J1(d ro) and d Z1 + Bi Z0 = 0 at the bore.
    The stresses are those of a long cylinder (Timoshenko and Goodier, Theory of Elasticity):

        axial   (1 - Rm) Tm - T
        hoop    (r^2 + ri^2) / (2 r^2) Tm + integral of T r dr / r^2 - T
    """

    def __init__(self, section: Section, biot: float, count: int) -> None:
        self._section, self._biot = section, biot
        self._inner = inner = section.inner_radius / section.thickness
        self._outer = outer = inner + 1
        self.roots = roots = self._find_roots(count)
        order_zero, order_one = self._order_zero(roots, inner), self._order_one(roots, inner)
        self._bore_flux = inner * order_one
        norm = (outer * self._order_zero(roots, outer)) ** 2 - inner**2 * (order_zero**2 + order_one**2)
        self._amplitudes = -2 * self._bore_flux / (roots * norm)
        self._mean: Floats = self._integral(np.ones(1))[0] * 2 / (inner + outer)

    def _order_zero(self, roots: Floats, radius: Floats | float) -> Floats:
        return j0(roots * radius) * y1(roots * self._outer) - y0(roots * radius) * j1(roots * self._outer)

    def _order_one(self, roots: Floats, radius: Floats | float) -> Floats:
        return j1(roots * radius) * y1(roots * self._outer) - y1(roots * radius) * j1(roots * self._outer)

    def _find_roots(self, count: int) -> Floats:
        def bore_balance(root: Floats) -> Floats:
            return root * self._order_one(root, self._inner) + self._biot * self._order_zero(root, self._inner)

        # Roots lie about pi apart, so no interval of this scan holds two.
        scan = 1e-6 + np.arange(4 * count + 8) * np.pi / 4
        before = np.flatnonzero(np.diff(np.signbit(bore_balance(scan))))[:count]
        return np.asarray(find_root(bore_balance, (scan[before], scan[before + 1])).x)

    def _steady_ramp(self, x: Floats) -> Floats:
        inner, outer = self._inner, self._outer
        film = (inner + outer) / (2 * inner * self._biot)
        return film + outer**2 / 2 * np.log1p(x / inner) - x * (2 * inner + x) / 4

    def _integral(self, x: Floats) -> Floats:
        """The integral of each shape times r, from the bore."""
        radius = (self._inner + x)[:, None]
        modes = self._amplitudes * (radius * self._order_one(self.roots, radius) - self._bore_flux) / self.roots
        # The closed form of the last column cancels to nothing in a thin wall.
        nodes, weights = gauss_rule(24)
        within = np.outer(x, nodes)
        steady = x * ((self._steady_ramp(within) * (self._inner + within)) @ weights)
        return np.column_stack([modes, x * (self._inner + x / 2), steady])

    def temperature(self, x: Floats) -> Floats:
        modes = self._amplitudes * self._order_zero(self.roots, (self._inner + x)[:, None])
        return np.column_stack([modes, np.ones(len(x)), self._steady_ramp(x)])

    def stress(self, x: Floats) -> Floats:
        if not self._section.hoop:
            return (1 - self._section.membrane_restraint) * self._mean - self.temperature(x)
        squared = (self._inner + x)[:, None] ** 2
        return ((squared + self._inner**2) / 2 * self._mean + self._integral(x)) / squared - self.temperature(x)
