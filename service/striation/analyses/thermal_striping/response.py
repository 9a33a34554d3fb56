"""What the fluctuation does to the wall at one mean temperature."""

import math

import numpy as np

from striation.analyses.inputs import walls
from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.intensity import crack_front
from striation.mechanics.cracks.weight_functions import Shape, long_crack_shape
from striation.mechanics.fatigue.damage import Curve
from striation.mechanics.fatigue.narrow_band import rayleigh_damage
from striation.mechanics.monitoring.location import Location
from striation.mechanics.thermal import harmonic
from striation.mechanics.thermal.conduction import Modes
from striation.mechanics.wall import Section
from striation_schemas.thermal_striping import (
    DEVIATIONS_IN_RANGE,
    Fluctuation,
    SinusoidFluctuation,
    SpectrumFluctuation,
    ThermalStripingRequest,
)

_FACE = np.zeros(1)


def top_frequency(fluctuation: Fluctuation) -> float:
    """The fluctuation has nothing above it."""
    if isinstance(fluctuation, SinusoidFluctuation):
        return fluctuation.frequency_hz
    last = int(np.flatnonzero(fluctuation.psd_k2_per_hz)[-1])
    return fluctuation.frequency_hz[: last + 2][-1]


class Response:
    """Of a prepared request. Ranges are six standard deviations where the fluctuation is random."""

    def __init__(self, request: ThermalStripingRequest, location: Location, mean_c: float) -> None:
        self._request, self.mean_c = request, mean_c
        self._solid = walls.solid(request.material).through(mean_c, (mean_c, mean_c))
        # A pipe's axial stress is its hoop stress at the bore, plus that of the restraint, which never lessens it.
        self.modes = modes = self._modes(walls.section(request.wall))
        self.stress = modes.stress(_FACE)
        match fluctuation := request.fluctuation:
            case SinusoidFluctuation():
                self._frequencies, self._shares = np.array([fluctuation.frequency_hz]), np.ones(1)
            case SpectrumFluctuation():
                spectrum = np.array([fluctuation.frequency_hz, fluctuation.psd_k2_per_hz], dtype=float)
                self._frequencies, variances = harmonic.spectrum_lines(modes, *spectrum)
                self._shares = variances / variances.sum()

        self.stress_range, self.linearised_range, self.surface_range = self._ranges(modes, modes.at_face()).tolist()
        powers = self._shares * harmonic.gains(modes, self.stress, self._frequencies)[0] ** 2
        moments = powers / powers.sum() * self._frequencies**2
        self.frequency = math.sqrt(moments.sum())
        self.unresolved_share = float(moments @ (self._frequencies > harmonic.highest_frequency(modes)) / moments.sum())
        """Of the second moment of the stress's spectrum, which weighs high frequencies the most."""
        self.metal_c = mean_c - self.surface_range / 2, mean_c + self.surface_range / 2
        strength = float(location.strength(*np.array(self.metal_c)))
        self.amplitude = self.stress_range * location.amplitude_per_range / strength

    def _modes(self, section: Section) -> Modes:
        request = self._request
        return harmonic.modes_up_to(
            section, self._solid, request.heat_transfer_w_m2k, top_frequency(request.fluctuation)
        )

    def _ranges(self, modes: Modes, weights: Floats) -> Floats:
        squares = harmonic.gains(modes, weights, self._frequencies) ** 2 @ self._shares
        return np.asarray(self._request.fluctuation.temperature_range_k * np.sqrt(squares))

    def usage_rate(self, curve: Curve) -> float:
        """In 1/s."""
        if isinstance(self._request.fluctuation, SinusoidFluctuation):
            return self.frequency * float(curve.damage(np.array(self.amplitude)))
        return self.frequency * rayleigh_damage(curve, 2 * self.amplitude / DEVIATIONS_IN_RANGE)

    def intensity_ranges(self, depths: Floats, *, circumferential: bool = False) -> Floats:
        """Of a crack of endless length, at these depths in metres."""
        modes, section, shape = self.modes, self.modes.section, Shape.EDGE
        if circumferential:
            shape = long_crack_shape(section.inner_radius / section.thickness, circumferential)
        elif math.isfinite(section.inner_radius):
            modes = self._modes(Section(section.thickness, section.inner_radius, hoop=True))
        (deepest,) = crack_front(modes, int(shape), depths, np.full(len(depths), math.inf))
        return self._ranges(modes, deepest.thermal)
