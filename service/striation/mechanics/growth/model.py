"""What the growth integrator is given. One `Model` serves any number of cases, which differ in numbers alone."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from striation.mechanics.compiled import Floats
from striation.mechanics.growth.thermal_table import ThermalTable

Records = NDArray[np.void]
# One element of such an array; its fields are attributes inside a compiled function.
Record = Any

# A cycle was left out because the crack stayed closed; a large one was read beyond Elber's stress ratios.
WAS_CLOSED, PASSED_ELBERS_RATIO = range(2)

# A stress across the crack is membrane + bending (1 - 2x/t) + lame (ri / r)^2.
CASE = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("depth", "half_length", "final_depth", "depth_limit", "thickness", "inner_radius"),
            *("coefficient", "exponent", "threshold"),
            *("primary_membrane", "primary_bending", "primary_lame"),
            *("collapse_membrane", "collapse_bending", "yield_stress", "flow_stress", "toughness"),
        )
    ],
    align=True,
)

# `share` is the load's cycles for each load event, times its environment's factor on the rate. A thermal load is
# `thermal_scale` times its row of the table, on top of the steady stress in the `_min` fields.
LOAD = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("share", "thermal_scale", "secondary_membrane"),
            *("membrane_min", "membrane_max", "bending_min", "bending_max", "lame_min", "lame_max"),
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
    """Rows for turning points, and for the lows and highs of cycles."""
    noticed: NDArray[np.bool_]
    """For each load, a column of flags that growth sets: `WAS_CLOSED` and `PASSED_ELBERS_RATIO`."""
