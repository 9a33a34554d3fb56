"""A wall's steady response to a fluid that fluctuates, as a sinusoid or at random. Frequencies are in hertz."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from striation.mechanics.compiled import Floats
from striation.mechanics.quadrature import gauss_panels
from striation.mechanics.thermal.conduction import DECAYS, Modes, wall_modes
from striation.mechanics.wall import Section, Solid

# The modes follow an angular frequency of up to their last rate over this, to about 3e-4.
_RATE_OVER_FREQUENCY = 10.0
_MOST_MODES = 2_100
# Below this share of the slowest lag's frequency, the wall follows the fluid.
_QUASI_STATIC = 0.01
# A gain has no pole nearer than the imaginary axis, so few nodes integrate it over this ratio of frequencies.
_PANEL_RATIO, _PANEL_NODES = 1.5, 4
_LAGS_PER_BLOCK = 2**20


class Lines(NamedTuple):
    """A fluctuation as a sum of sinusoids."""

    frequencies: Floats
    variances: Floats


def frequency_grid(low: float, high: float, ratio: float) -> Floats:
    """From `low` to `high`, in equal ratios of at most `ratio`."""
    return np.geomspace(low, high, math.ceil(math.log(high / low) / math.log(ratio)) + 1)


def lowest_frequency(modes: Modes) -> float:
    """Below it, the wall all but follows the fluid."""
    return _QUASI_STATIC / (2 * math.pi * modes.time_constant)


def highest_frequency(modes: Modes) -> float:
    """Up to it, the modes are accurate."""
    return DECAYS / (2 * math.pi * _RATE_OVER_FREQUENCY * modes.resolved_time)


def modes_up_to(section: Section, solid: Solid, heat_transfer: float, frequency: float) -> Modes:
    """Modes that follow this frequency, if a few thousand can; `highest_frequency` says what they got."""
    resolved_time = DECAYS / (2 * math.pi * _RATE_OVER_FREQUENCY * frequency)
    modes = wall_modes(section, solid, heat_transfer, resolved_time)
    refinement = min(math.ceil(math.sqrt(modes.resolved_time / resolved_time)), _MOST_MODES // modes.size)
    return wall_modes(section, solid, heat_transfer, resolved_time, refinement) if refinement > 1 else modes


def gains(modes: Modes, weights: Floats, frequencies: Floats) -> Floats:
    """The amplitude per kelvin of the fluid's, indexed by row of `weights` and frequency.

    At the angular frequency u, each lag responds as rate / (rate + i u). Above `highest_frequency` the gain is held,
    which is safe, since the true one falls.

    >>> modes = modes_up_to(Section(0.04), Solid(16.0, 4e6, 4.65), 15_000, 1.0)
    >>> gains(modes, modes.temperature(np.zeros(1)), np.array([0.0, 1.0])).round(3)  # h / |h + k sqrt(i u / kappa)|
    array([[1.   , 0.462]])
    """
    angular, size = 2 * np.pi * np.minimum(frequencies, highest_frequency(modes)), _LAGS_PER_BLOCK // modes.size
    blocks = []
    for start in range(0, len(angular), size):
        delays = angular[start : start + size] / modes.rates[:, None]
        in_phase = 1 / (1 + delays**2)
        blocks.append(np.hypot(weights @ in_phase, weights @ (delays * in_phase)))
    return np.hstack(blocks)


def worst_frequency(modes: Modes, weights: Floats, frequencies: Floats) -> float:
    """At which the one row of `weights` has its greatest gain, within the rising `frequencies`, or else 0."""
    static, *found = gains(modes, weights, np.append(0.0, frequencies))[0]
    best = int(np.argmax(found))
    if found[best] <= static * (1 + 1e-6):
        return 0.0
    low, high = np.log(frequencies[[max(best - 1, 0), min(best + 1, len(found) - 1)]])
    return math.exp(minimize_scalar(lambda at: -gains(modes, weights, np.exp([at])).item(), bounds=(low, high)).x)


def spectrum_lines(modes: Modes, frequencies: Floats, densities: Floats) -> Lines:
    """A rule that integrates a one-sided spectrum, straight between its points, times any gain of these modes.

    >>> modes = wall_modes(Section(0.04), Solid(16.0, 4e6, 4.65), 15_000)
    >>> round(float(spectrum_lines(modes, np.array([0.0, 10.0]), np.array([4.0, 0.0])).variances.sum()), 9)
    20.0
    """
    first, last = frequencies[[0, -1]]
    grid = frequency_grid(min(max(first, lowest_frequency(modes)), last), last, _PANEL_RATIO)
    nodes, weights = gauss_panels(np.union1d(frequencies, grid), _PANEL_NODES)
    return Lines(nodes, weights * np.interp(nodes, frequencies, densities))
