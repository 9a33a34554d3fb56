"""The creep-fatigue envelope, as every report draws it."""

from collections.abc import Sequence

import numpy as np

from striation.analyses.core.presentation import Axis, Plot, Series, number
from striation.analyses.inputs.rupture_curves import SUM_OF_ONE
from striation_schemas.creep_rupture import DamageEnvelope

# Logarithmic axes bend a straight line, most of all near its ends.
_SHARES = np.concatenate([[0.0], 1 / (1 + np.geomspace(1e10, 1e-10, 161)), [1.0]])


def knee_words(knee: DamageEnvelope | None) -> str:
    return f"{number(knee.fatigue)}, {number(knee.creep)}" if knee else "None: a sum of 1"


def straight(corners: Sequence[float], axis: Axis) -> list[float]:
    """One coordinate of the lines through some points. On a logarithmic axis, what is below it lies on its edge."""
    if not axis.logarithmic:
        return list(corners)
    places = np.concatenate([line + _SHARES for line in range(len(corners) - 1)] or [[0.0]])
    return list(np.maximum(np.interp(places, range(len(corners)), corners), axis.minimum or 0.0).tolist())


def damage_diagram(knee: DamageEnvelope | None, x: Axis, y: Axis, series: Sequence[Series], remark: str = "") -> Plot:
    """Fatigue runs along `x`, and creep along `y`."""
    corner = knee or SUM_OF_ONE
    envelope = Series("Failure envelope", straight([0, corner.fatigue, 1], x), straight([1, corner.creep, 0], y))
    caption = f"Each end of the envelope is at a damage of 1. Knee (fatigue, creep): {knee_words(knee)}. {remark}"
    return Plot("damage-diagram", "Damage diagram", x, y, [envelope, *series], caption=caption.strip())
