"""The response to one fluid transient of a wall whose properties follow temperature."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.ndimage import maximum_filter1d

from striation.mechanics.compiled import Floats
from striation.mechanics.thermal.mesh import Mesh
from striation.mechanics.thermal.response import SETTLING, Response
from striation.mechanics.thermal.stepping import SEGMENT_ENDS, STEP, TIME

# Of the most by which the wall can trail the fluid; see `Pace.small_change`.
_SMALL_SHARE = 0.01
# Two steps give the three points of a parabola.
_FEWEST_STEPS = 2
# On its way to the last temperature the wall may be far slower than there, and gets this many of those time constants.
_SLOWEST_SETTLING = 6.0
# Over a step, a slope may amount to this many times the largest change nearby. A smooth curve stays below that.
_STEEPEST = 6.0


@dataclass(frozen=True)
class MeshTransient(Response):
    """Each step is a sample."""

    modes: Mesh
    corner_times: Floats
    corner_fluid: Floats
    resolves_swings: bool
    _times: Floats
    _states: Floats
    """Indexed by value or slope, slot of the state, and sample."""

    @property
    def times(self) -> Floats:
        return self._times

    @property
    def sample_count(self) -> int:
        return len(self._times)

    def sampled(self, weights: Floats, out: Floats | None = None) -> Floats:
        return np.asarray(np.matmul(weights, self._states, out=out))

    def at(self, weights: Floats, times: Floats) -> Floats:
        values, slopes = self.sampled(weights)
        # After the last sample the wall is at rest.
        return np.asarray(CubicHermiteSpline(self._times, values, slopes, axis=-1)(np.minimum(times, self._times[-1])))


def _slopes(states: Floats, steps: Floats, ends_segment: Floats) -> Floats:
    """Of parabolas through three samples, none of which reaches past a corner.

    The equations would give slopes too, but they magnify a step's small errors by their stiffness.
    """
    changes = np.diff(states)
    chords = changes / steps
    bends = np.diff(chords) / (steps[1:] + steps[:-1])
    after_step = np.arange(len(steps))
    slopes = chords + steps * bends[:, after_step - (ends_segment > 0)]
    # The error of a step that was cut to a sliver makes a steep slope, which must not be drawn across the next step.
    nearby = maximum_filter1d(np.abs(changes), size=3, mode="nearest")
    steepest = _STEEPEST * nearby / np.maximum(steps, np.append(steps[1:], 0.0))
    return np.column_stack([np.zeros(len(states)), np.clip(slopes, -steepest, steepest)])


def mesh_transient(mesh: Mesh, times: Floats, fluid: Floats, resolves_swings: bool) -> MeshTransient:
    """Times and temperatures are from the first."""
    settling = max(SETTLING * mesh.time_constant_at(fluid[-1]), _SLOWEST_SETTLING * mesh.time_constant)
    times = np.append(times, times[-1] + settling)
    fluid = np.append(fluid, fluid[-1])
    with np.errstate(divide="ignore"):
        trail = min(np.ptp(fluid), mesh.time_constant * np.abs(np.diff(fluid) / np.diff(times)).max())
    batches = list(mesh.march(mesh.at_rest(), times, fluid, _SMALL_SHARE * float(trail), _FEWEST_STEPS))
    moments = np.hstack([moments for moments, _ in batches])
    states = np.vstack([np.zeros(mesh.size), *(states for _, states in batches)]).T
    both = np.array([states, _slopes(states, moments[STEP], moments[SEGMENT_ENDS])])
    # Late in a very long history, a short step does not move the clock.
    moved, kept = np.unique(np.append(0.0, moments[TIME]), return_index=True)
    return MeshTransient(mesh, times, fluid, resolves_swings, moved, both[:, :, kept])
