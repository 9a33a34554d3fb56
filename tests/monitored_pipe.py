"""A slow solution of a pipe under a log of temperature, pressure and flow. It shares no code with the product."""

import math
from dataclasses import dataclass

import numpy as np
import rainflow
from scipy.interpolate import interp1d

from tests.nonlinear_solution import POISSON, NonlinearWall

KAMAYA = {
    "temperature_c": [0, 1_000],
    "thermal_conductivity_w_mk": [15.86] * 2,
    "volumetric_heat_capacity_j_m3k": [3.85e6] * 2,
    "youngs_modulus_mpa": [198_500] * 2,
    "thermal_expansion_per_k": [1.64e-5] * 2,
}


@dataclass
class MonitoredPipe:
    """Lengths are in metres. Each stress is by node and time, and `moment` gives MN m at a mean temperature."""

    wall: NonlinearWall
    pressure: np.ndarray
    moment: np.ndarray
    thermal: np.ndarray

    @classmethod
    def of(cls, wall, log, moment=lambda celsius: 0 * celsius, settling_s=4_000, membrane_restraint=0):
        times, fluid, pressure = log
        wall.follow(np.asarray(times, float), fluid, settling_s)
        mean, thermal = wall.volumes @ wall.temperatures / wall.volumes.sum(), wall.pipe_stresses()
        per_kelvin = wall.table["youngs_modulus_mpa"][0] * wall.table["thermal_expansion_per_k"][0] / (1 - POISSON)
        thermal[0] -= membrane_restraint * per_kelvin * (mean - fluid[0])
        return cls(wall, np.interp(wall.times, times, pressure), moment(mean), thermal)

    def mechanical(self):
        """The axial stress of pressure, that of the moment, and the hoop stress of pressure, after Lame."""
        inner, outer = self.wall.inner_radius, self.wall.inner_radius + self.wall.thickness
        radii, end_cap = inner + self.wall.depths[:, None], self.pressure * inner**2 / (outer**2 - inner**2)
        bending = self.moment * radii / (math.pi / 4 * (outer**4 - inner**4))
        return end_cap + 0 * radii, bending, end_cap * (1 + outer**2 / radii**2)

    def _linearised(self, stress):
        x = self.wall.depths[:, None] / self.wall.thickness
        return np.trapezoid(stress * (1 + 3 * (1 - 2 * x)), x, axis=0)

    def differences(self, thermal=1, pressure=1, moment=1):
        """By name, the concentrated difference at the bore, and its Sn."""
        (hot_axial, hot_hoop), (end_cap, bending, lame) = self.thermal, self.mechanical()
        axial = thermal * hot_axial + pressure * end_cap + moment * bending, hot_axial + end_cap + bending
        hoop = thermal * hot_hoop + pressure * lame, hot_hoop + lame
        axial, hoop = (np.array([peak[0], self._linearised(plain)]) for peak, plain in (axial, hoop))
        return {"hoop_radial": hoop + self.pressure, "axial_radial": axial + self.pressure, "hoop_axial": hoop - axial}

    def across(self, orientation):
        """The stress across a crack, with the pressure on its faces, at any depths."""
        end_cap, bending, lame = self.mechanical()
        stress = self.thermal[1] + lame if orientation == "axial" else self.thermal[0] + end_cap + bending
        return interp1d(self.wall.depths, stress + self.pressure, axis=0)


def cycles_of(signal):
    """The range, the count, and the first and last index of each cycle, by the `rainflow` package."""
    return [(size, count, first, last) for size, _, count, first, last in rainflow.extract_cycles(signal)]


def cubic_usage(signal):
    """On the curve N = 1e12 / amplitude^3."""
    return sum(count * (size / 2) ** 3 / 1e12 for size, count, _, _ in cycles_of(signal))
