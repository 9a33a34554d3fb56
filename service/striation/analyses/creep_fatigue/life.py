"""What every method reports about its life."""

from dataclasses import dataclass
from typing import Any

from striation.analyses.core.kind import Context


@dataclass(frozen=True)
class Service:
    """How much the component has been cycled, and how often it will be."""

    cycles_run: float | None = None
    cycles_per_year: float | None = None

    def life_fields(self, cycles: float | None) -> dict[str, Any]:
        """The fields of a `CreepFatigueLife`."""
        fields = dict.fromkeys(("cycles", "damage_fraction", "remaining_cycles", "remaining_years"))
        if cycles is None:
            return fields | {"stop_reason": "validity_limit"}
        remaining = max(cycles - (self.cycles_run or 0.0), 0.0)
        return {
            "cycles": cycles,
            "stop_reason": "failure",
            "damage_fraction": None if self.cycles_run is None else self.cycles_run / cycles,
            "remaining_cycles": remaining,
            "remaining_years": None if self.cycles_per_year is None else remaining / self.cycles_per_year,
        }


def warn_of_extreme_life(method: str, cycles: float | None, pointer: str, context: Context) -> None:
    if cycles is not None and not 1 <= cycles <= 1e9:
        context.warn(
            "outside_validity",
            f"{method} gives {cycles:.3g} cycles, far from any low-cycle fatigue test. Check the inputs' units.",
            pointer,
        )
