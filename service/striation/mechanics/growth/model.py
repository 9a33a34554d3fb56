"""What the growth integrator is given. One `Model` serves any number of cases, which differ in numbers alone."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.events import Ledger
from striation.mechanics.growth.thermal_table import ThermalTable

Records = NDArray[np.void]
# One element of such an array; its fields are attributes inside a compiled function.
Record = Any

# A cycle was left out because the crack stayed closed; a large one was read beyond Elber's stress ratios.
WAS_CLOSED, PASSED_ELBERS_RATIO = range(2)

# Of each load's outer cycle: its ends and its rise time; the factors on its range that equal those of its temperature
# and rise time on the rate; and its events that are still unpaired. Last, the loads by falling Kmax and rising Kmin.
OUTER_MIN, OUTER_MAX, OUTER_RISE_TIME, HEAT_GAIN, RISE_GAIN, UNPAIRED, BY_PEAK, BY_VALLEY = range(8)

# The rows of `Model.profiles`.
PROFILE_DEPTHS, PROFILE_MIN, PROFILE_MAX = range(3)

# The rows of the scratch space. The cycles of a timed load take those from the last on, as the fields of `Events`.
POINTS_ROW, LOWS_ROW, HIGHS_ROW, STAGES_ROW, TIMED_CYCLES_ROW = range(5)

# A stress across the crack is membrane + bending (1 - 2x/t) + lame (ri / r)^2. The `intact` stresses are those that a
# pipe carries in the other direction, and that its crack does not feel. Each load event brings the growth of
# `logged_years` at the model's `logged_rates`.
CASE = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("depth", "half_length", "final_depth", "depth_limit", "thickness", "inner_radius"),
            *("coefficient", "exponent", "threshold"),
            *("primary_membrane", "primary_bending", "primary_lame"),
            *("collapse_membrane", "collapse_bending", "yield_stress", "flow_stress", "toughness"),
            *("intact_membrane", "intact_bending", "structural_factor", "logged_years"),
        )
    ],
    align=True,
)

# `events` is the load's cycles for each load event, and `heat` is its temperature's factor on the rate. A thermal load
# is `thermal_scale` times its `table_row`, on top of the steady stress in the `_min` fields. `rise_time` is 0 unless
# the law reads it; where the law takes it from the load, each thermal cycle has that of K.
# A load's stress profile lies in the columns of `Model.profiles` from `profile_start` up to `profile_end`. A sustained
# load has no `events`, and its `corrosion_coefficient` is in metres for each load event of the others.
LOAD = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("heat", "thermal_scale", "secondary_membrane"),
            *("membrane_min", "membrane_max", "bending_min", "bending_max", "lame_min", "lame_max"),
            *("events", "rise_time", "table_row", "profile_start", "profile_end"),
            *("corrosion_coefficient", "corrosion_exponent", "corrosion_threshold"),
        )
    ],
    align=True,
)


class Collapse(IntEnum):
    """Which limit load goes with the failure criterion."""

    NOT_ASSESSED = 0
    PLATE = 1
    CIRCUMFERENTIAL = 2
    AXIAL = 3


class Model(NamedTuple):
    shape: int
    collapse: int
    ratio_rule: int
    uniform: bool
    """Whether each load's surface stress is to act uniformly through the wall."""
    has_pressure: bool
    """Whether any case has a `lame` stress, whose K is costly."""
    log_ranges: Floats
    log_rates: Floats
    residual_depths: Floats
    residual_stresses: Floats
    table: ThermalTable
    scratch: Floats
    """Rows for the points of a thermal load, for its cycles, and for the stages of a step."""
    noticed: NDArray[np.bool_]
    """For each load, a column of flags that growth sets: `WAS_CLOSED` and `PASSED_ELBERS_RATIO`."""
    outer_cycles: Floats = np.empty((0, 0, 0))
    """By point, a row for each of `OUTER_MIN` to `BY_VALLEY`, with a column for each load: those of the last crack
    seen. It may be empty unless the loads pair."""
    pairs_loads: bool = False
    ledger: Ledger = Ledger(np.empty((0, 0)), np.empty((0, 0)))
    """Empty unless the law reads the time for which each cycle rises."""
    profiles: Floats = np.empty((PROFILE_MAX + 1, 0))
    """The stress profiles of all loads, one after the other."""
    unrelaxed_stresses: Floats = np.empty(0)
    """At the `residual_depths`, what the failure criterion reads in place of a relaxed residual stress; or empty."""
    logged_rates: Floats = np.empty((0, 0, 0))
    """Metres a year that a plant's logs add to the growth of the loads, as in `rate_grid.py`; or empty."""
    first_logged_depth: float = 0.0
    """ln a of their first row."""
