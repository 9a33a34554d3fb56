"""The table of kinds."""

from typing import Any

from striation.analyses import (
    crack_growth,
    creep_fatigue,
    creep_fatigue_calibration,
    fatigue_curve,
    fatigue_usage,
    flaw_assessment,
    growth_law_fit,
    notch_crack_growth,
    rainflow,
    reliability,
    thermal_stress,
    thermal_striping,
    weld_crack_growth,
)
from striation.analyses.core.kind import Kind
from striation.analyses.sweep import sweep_kind

_ROWS: list[Kind[Any, Any]] = [
    thermal_stress.KIND,
    crack_growth.KIND,
    fatigue_curve.KIND,
    weld_crack_growth.KIND,
    creep_fatigue.KIND,
    creep_fatigue_calibration.KIND,
    notch_crack_growth.KIND,
    growth_law_fit.KIND,
    rainflow.KIND,
    fatigue_usage.KIND,
    thermal_striping.KIND,
    flaw_assessment.KIND,
    reliability.KIND,
]

KINDS: dict[str, Kind[Any, Any]] = {kind.name: kind for kind in [*_ROWS, sweep_kind(_ROWS)]}
