"""The filter that takes an insulated outer wall's temperature to the bore's, and to the heat flux there."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import ive, kve

from striation.mechanics.compiled import Floats
from striation.mechanics.wall import Section, Solid

STEPS_PER_RESOLUTION = 4
"""Of the grid. The filter passes nothing near its Nyquist frequency, and makes up for what it smooths."""
_LEAST_REACH = 7 * STEPS_PER_RESOLUTION
# The weights beyond the reach sum to less than this, in magnitude.
_TAIL = 1e-3
_FOURIER_POINTS = 256
# The filter may amplify the noise to this many K. No filter has a gain below 1, and b grows without bound near it.
_AMPLIFIED_NOISE, _LEAST_GAIN = 3.0, 1.5
# b is that of this temperature, unless the steel is somewhere over so many times slower.
_TYPICAL_C, _MOST_SLOWING = 300.0, 2.5
# Beyond this radius over thickness a pipe is a plate to 1e-4, and Bessel functions lose digits.
_FLAT_RADIUS = 1e4
_SLOWNESS_RATIO, _TABLE_ROWS, _FAR_K = 1.1, 1_024, 1e6
# The diffusivity is that of this share of the way from the outer wall to the bore, which a few passes find. A third is
# exact for a slow ramp in a plate. A shock reaches less of the wall, and forward solutions of steels favour this.
_BORE_SHARE, _PASSES = 0.3, 3

Complexes = NDArray[np.complex128]


def _slowness(solid: Solid, celsius: Floats | float) -> Floats:
    """The reciprocal of the diffusivity, in s/m2."""
    slowness = np.full(np.shape(celsius), solid.heat_capacity / solid.conductivity)
    if solid.curves is None:
        return slowness
    factors = solid.curves.at(celsius)
    return np.asarray(slowness * factors.heat_capacity / factors.conductivity)


def _log_gains(section: Section, slowness: float, resolution: float, time_constant: float, rates: Floats) -> Complexes:
    """Logarithms of the gains to the bore's temperature, and to its gradient in 1/m, at angular frequencies above 0.

    G = F (1 + i u tau) (1 + x) exp(-x), with x = (u b)^2 / 2 and q = sqrt(i u / kappa). In a plate F = cosh(q w), and
    in a pipe F = q ro (I0(q ri) K1(q ro) + K0(q ri) I1(q ro)). F alone would overflow, so exp(q w) is taken out of it.
    """
    q, thickness, inner = np.sqrt(1j * rates * slowness), section.thickness, section.inner_radius
    if inner > _FLAT_RADIUS * thickness:
        echo = np.expm1(-2 * q * thickness)
        temperature, gradient = 1 + echo / 2, -q * echo / 2
    else:
        bore, outer = q * inner, q * (inner + thickness)
        growing = outer * ive(1, outer) * np.exp(-1j * outer.imag)
        fading = outer * kve(1, outer) * np.exp(-2 * q * thickness - 1j * bore.imag)
        temperature = growing * kve(0, bore) + fading * ive(0, bore)
        gradient = q * (growing * kve(1, bore) - fading * ive(1, bore))
    x = (rates * resolution) ** 2 / 2
    shared = q * thickness + np.log(1 + 1j * rates * time_constant) + np.log1p(x) - x
    # The gradient of a very slow swing can round to nothing.
    gains: Complexes = np.log(np.array([temperature, gradient + 1e-300])) + shared
    return gains


def resolution(section: Section, solid: Solid, noise_k: float, time_constant: float) -> float:
    """The width b of the filter, in seconds, at which its greatest gain times the noise is 3 K.

    It takes the properties of 300 C, so that b does not depend on the log. Noise above 2 K gets the b of 2 K.

    >>> round(resolution(Section(0.025, 0.15), Solid(15.86, 3.85e6, 4.65), 0.1, 0.0), 2)
    6.26
    """
    slowness = float(_slowness(solid, _TYPICAL_C))
    if solid.curves is not None:
        slowness = max(slowness, float(_slowness(solid, solid.curves.temperatures).max()) / _MOST_SLOWING)
    allowed, phases = math.log(max(_AMPLIFIED_NOISE / noise_k, _LEAST_GAIN)), np.geomspace(0.2, 8, 300)

    def excess(log_width: float) -> float:
        width = math.exp(log_width)
        return float(_log_gains(section, slowness, width, time_constant, phases / width)[0].real.max()) - allowed

    crossing = slowness * section.thickness**2
    return math.exp(brentq(excess, math.log(1e-4 * crossing), math.log(10 * (crossing + time_constant)), xtol=1e-9))


@dataclass(frozen=True)
class Inverse:
    """It filters Kirchhoff's potential, the integral of conductivity over temperature, in K at the solid's constant.

    Only the diffusivity then still follows temperature, so there are weights for several, which are blended.
    """

    weights: Floats
    """By diffusivity, by bore or gradient, and by cell of the grid."""
    _celsius: Floats
    _potentials: Floats
    _places: Floats
    """Of each temperature's diffusivity among those of the weights."""

    @property
    def reach(self) -> int:
        """How many cells each way a result depends on."""
        return int(self.weights.shape[2]) // 2

    def potential(self, celsius: Floats) -> Floats:
        return np.interp(celsius, self._celsius, self._potentials)

    def at_bore(self, windows: Floats) -> tuple[Floats, Floats]:
        """The bore's temperature and the flux into it over the solid's conductivity, for each row of potentials."""
        count, _, cells = self.weights.shape
        results = (self.weights.reshape(-1, cells) @ windows.T).reshape(count, 2, -1)
        bore, gradient = results[0]
        if count > 1:
            bore = outer = windows[:, self.reach]
            for _ in range(_PASSES):
                bore, gradient = self._blended(results, outer + _BORE_SHARE * (bore - outer))
        return np.interp(bore, self._potentials, self._celsius), gradient

    def _blended(self, results: Floats, potentials: Floats) -> Floats:
        """Between the results of the two diffusivities nearest to that at each potential."""
        places = np.interp(potentials, self._potentials, self._places)
        below, size = np.minimum(places.astype(int), len(results) - 2), len(places)
        spots = 2 * size * below + np.arange(2 * size).reshape(2, size)
        lower, upper = results.take(spots), results.take(spots + 2 * size)
        blended: Floats = lower + (places - below) * (upper - lower)
        return blended


def _weights(section: Section, slownesses: Floats, width: float, time_constant: float) -> Floats:
    turns = np.fft.rfftfreq(_FOURIER_POINTS)[1:]
    rates = 2 * np.pi * turns * STEPS_PER_RESOLUTION / width
    gains = np.zeros((len(slownesses), 2, len(turns) + 1), complex)
    # Averaging over a cell smooths by one sinc, and joining the results by straight lines by two more.
    gains[..., 1:] = np.exp([_log_gains(section, each, width, time_constant, rates) for each in slownesses])
    gains[..., 1:] /= np.sinc(turns) ** 3
    gains[:, 0, 0] = 1
    weights = np.fft.fftshift(np.fft.irfft(gains.conj()), axes=-1)[..., 1:]
    middle, sizes = _FOURIER_POINTS // 2 - 1, np.abs(weights[:, 0]).max(axis=0)
    tails = np.cumsum((sizes + sizes[::-1])[:middle])
    reach = max(_LEAST_REACH, int(np.count_nonzero(tails > _TAIL)))
    weights = weights[..., middle - reach : middle + reach + 1].copy()
    # A steady log must come back as it is, with no flux.
    weights[..., reach] += np.array([1, 0]) - weights.sum(axis=-1)
    return weights


def inverse(section: Section, solid: Solid, width: float, time_constant: float) -> Inverse:
    """For a resolution of `width` seconds, and a solid whose curves are against Celsius."""
    celsius = potentials = np.array([-_FAR_K, 0.0, _FAR_K])
    if solid.curves is not None:
        knots = solid.curves.temperatures
        celsius = np.union1d(np.linspace(knots[0], knots[-1], _TABLE_ROWS), celsius)
        conductivity = solid.curves.at(celsius).conductivity
        potentials = np.append(0, np.cumsum(np.diff(celsius) * (conductivity[1:] + conductivity[:-1]) / 2))
        potentials -= np.interp(0.0, celsius, potentials)
    slowness = _slowness(solid, celsius)
    count = 1 + math.ceil(math.log(slowness.max() / slowness.min(), _SLOWNESS_RATIO) - 1e-6)
    slownesses = np.geomspace(slowness.min(), slowness.max(), count)
    places = np.interp(slowness, slownesses, np.arange(count))
    return Inverse(_weights(section, slownesses, width, time_constant), celsius, potentials, places)
