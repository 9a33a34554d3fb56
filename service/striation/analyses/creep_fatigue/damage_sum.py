"""One cycle's damage, and the life that it would give under another curve or knee."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from striation.mechanics.creep.linear_damage import Relaxation, StressHistory, cycles_to_envelope
from striation.mechanics.power_law import PiecewisePowerLaw
from striation_schemas.creep_rupture import DamageEnvelope


@dataclass(frozen=True)
class DamageSum:
    fatigue: float
    stretches: Sequence[StressHistory | Relaxation]
    """The parts of the cycle that creep."""
    curve: PiecewisePowerLaw
    knee: DamageEnvelope
    other_cycles: float = math.inf
    """The shortest life by the other methods."""

    @cached_property
    def creep(self) -> float:
        return sum((stretch.creep_damage(self.curve) for stretch in self.stretches), 0.0)

    @property
    def peak_mpa(self) -> float:
        return max((stretch.peak_mpa for stretch in self.stretches), default=0.0)

    def cycles(self, more_creep: float = 0.0) -> float:
        return cycles_to_envelope(self.fatigue, self.creep + more_creep, self.knee.fatigue, self.knee.creep)

    @property
    def answer(self) -> float:
        """The life that the analysis gives. A doubt calls for action only if it would shorten this."""
        return min(self.cycles(), self.other_cycles)
