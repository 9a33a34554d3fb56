"""An independent solution with properties that follow temperature. It shares no code with the product.

Conduction is by finite volumes in the temperature itself, under a library's stiff solver. A pipe's stress is by finite
elements in the radial displacement.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.linalg import solveh_banded

POISSON = 0.3
AUSTENITIC = {
    "temperature_c": [20, 300, 650],
    "thermal_conductivity_w_mk": [14, 18.5, 23.5],
    "volumetric_heat_capacity_j_m3k": [3.8e6, 4.3e6, 4.6e6],
    "youngs_modulus_mpa": [195_000, 176_000, 146_000],
    "thermal_expansion_per_k": [1.53e-5, 1.92e-5, 2.1e-5],
}
FERRITIC = {
    "temperature_c": [20, 300, 650],
    "thermal_conductivity_w_mk": [55, 46, 32],
    "volumetric_heat_capacity_j_m3k": [3.4e6, 4.4e6, 6.2e6],
    "youngs_modulus_mpa": [203_000, 185_000, 135_000],
    "thermal_expansion_per_k": [1.15e-5, 1.49e-5, 1.68e-5],
}


def tabulated(table, **constants):
    return {"poissons_ratio": POISSON, "by_temperature": table, **constants}


@dataclass
class NonlinearWall:
    """Lengths are in metres. `follow` must come before the stresses, which are by node and time.

    The film may be a function of time.
    """

    table: dict
    thickness: float
    heat_transfer: float | Callable
    inner_radius: float | None = None
    cells: int = 120

    def __post_init__(self):
        self.depths = self.thickness * np.linspace(0, 1, self.cells + 1) ** 2
        faces = np.concatenate([[0], (self.depths[1:] + self.depths[:-1]) / 2, [self.thickness]])
        areas = np.ones(len(faces)) if self.inner_radius is None else 1 + faces / self.inner_radius
        self.volumes = np.diff(faces) * (areas[1:] + areas[:-1]) / 2
        self._links = areas[1:-1] / np.diff(self.depths)

    def _property(self, name, celsius):
        return np.interp(celsius, self.table["temperature_c"], self.table[name])

    def _rates(self, time, celsius, times, fluid):
        conductivity = self._property("thermal_conductivity_w_mk", (celsius[1:] + celsius[:-1]) / 2)
        film = self.heat_transfer(time) if callable(self.heat_transfer) else self.heat_transfer
        film *= np.interp(time, times, fluid) - celsius[0]
        flows = np.concatenate([[film], -self._links * conductivity * np.diff(celsius), [0]])
        return -np.diff(flows) / (self.volumes * self._property("volumetric_heat_capacity_j_m3k", celsius))

    def follow(self, times, fluid, settling_s):
        times, fluid = np.append(times, times[-1] + settling_s), np.append(fluid, fluid[-1])
        shares = np.unique(np.append(np.geomspace(1e-5, 1, 120), np.linspace(0, 1, 30)[1:]))
        self.times, parts = [times[0]], [np.full((self.cells + 1, 1), float(fluid[0]))]
        neighbours = sum(np.eye(self.cells + 1, k=offset) for offset in (-1, 0, 1))
        for start, end in pairwise(times):
            moments = np.minimum(start + (end - start) * shares, end)
            options = {"args": (times, fluid), "jac_sparsity": neighbours, "rtol": 1e-7, "atol": 1e-6}
            parts.append(solve_ivp(self._rates, (start, end), parts[-1][:, -1], "BDF", moments, **options).y)
            self.times = np.append(self.times, moments)
        self.temperatures = np.hstack(parts)
        grid = np.linspace(-100, 1_200, 5_201)
        strain = cumulative_trapezoid(self._property("thermal_expansion_per_k", grid), grid, initial=0)
        self._strains = np.interp(self.temperatures, grid, strain) - np.interp(fluid[0], grid, strain)
        self._moduli = self._property("youngs_modulus_mpa", self.temperatures)
        return self

    def plate_stresses(self, membrane_restraint=0, bending_restraint=1):
        stiffness = self.volumes[:, None] * self._moduli
        mean = (stiffness * self._strains).sum(axis=0) / stiffness.sum(axis=0)
        arms = self.depths[:, None] - self.depths @ stiffness / stiffness.sum(axis=0)
        tilt = (stiffness * arms * self._strains).sum(axis=0) / (stiffness * arms**2).sum(axis=0)
        free = (1 - membrane_restraint) * mean + (1 - bending_restraint) * tilt * arms
        return self._moduli / (1 - POISSON) * (free - self._strains)

    def pipe_stresses(self):
        """The axial and the hoop stress, with free ends."""
        both = [self._pipe_at(*state) for state in zip(self._moduli.T, self._strains.T, strict=True)]
        return np.transpose(both, (1, 2, 0))

    def _pipe_at(self, moduli, strains):
        radii, widths = self.inner_radius + self.depths, np.diff(self.depths)
        radius, modulus, strain = ((each[1:] + each[:-1]) / 2 for each in (radii, moduli, strains))
        lame, shear = modulus * POISSON / (1 + POISSON) / (1 - 2 * POISSON), modulus / (2 + 2 * POISSON)
        # By end of the element: the radial and the hoop strain of a unit displacement there.
        radial, hoop = np.array([-1 / widths, 1 / widths]), np.array([0.5 / radius] * 2)
        volume, swelling = radius * widths, radial + hoop

        def stiffness(one, other):
            normal = radial[one] * radial[other] + hoop[one] * hoop[other]
            return volume * (lame * swelling[one] * swelling[other] + 2 * shear * normal)

        def at_nodes(inner, outer):
            return np.append(inner, 0) + np.append(0, outer)

        bands = [np.append(0, stiffness(0, 1)), at_nodes(stiffness(0, 0), stiffness(1, 1))]
        heat = (3 * lame + 2 * shear) * strain
        thermal, stretch = (at_nodes(*(volume * load * swelling)) for load in (heat, lame))
        by_heat, by_stretch = solveh_banded(bands, np.column_stack([thermal, stretch])).T
        axial_strain = (volume @ heat - stretch @ by_heat) / (volume @ (lame + 2 * shear) - stretch @ by_stretch)
        moved = by_heat - axial_strain * by_stretch
        middles = lame * (np.diff(moved) / widths + (moved[1:] + moved[:-1]) / 2 / radius + axial_strain) - heat
        radial_stress = np.interp(radii, radius, middles + 2 * shear * np.diff(moved) / widths)
        radial_stress[[0, -1]] = 0
        along, around = axial_strain - strains, moved / radii - strains
        plane = moduli / (1 - POISSON**2) * np.array([along + POISSON * around, around + POISSON * along])
        return plane + POISSON / (1 - POISSON) * radial_stress
