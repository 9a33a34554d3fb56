"""The ways in which a component's life can end, as they are stored, and which of them governs."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal

from striation.components.growth_tables import DAYS_A_YEAR
from striation.store.components import NO_DAY, UNRANKED
from striation_schemas.base import Output
from striation_schemas.components import Mechanism
from striation_schemas.crack_growth import StopReason

Fate = Literal["unknown", "no_life_left", "finite", "at_least", "arrested"]
_LAST_FINITE_DAY, _NEVER = 1e300, 1e301


class Ending(Output):
    """One forecast. It does not change with the date. It is stored, so a new field needs a default."""

    mechanism: Mechanism
    life: Fate
    why_unknown: str | None = None
    start_day: float
    """From which `years` count, as `date.toordinal` does."""
    years: float | None = None
    stop_reason: StopReason | None = None
    final_depth_mm: float | None = None
    analysis_id: str | None = None
    ratio: float = 1.0
    """The analysis's years over these."""

    @property
    def day(self) -> float:
        """When the life ends, or is known up to, with no last year."""
        if self.life == "unknown":
            return UNRANKED
        if self.years is None:
            return _NEVER
        return min(self.start_day + self.years * DAYS_A_YEAR, _LAST_FINITE_DAY)


def date_of(day: float) -> dt.date | None:
    """Rounded down, so that it is never later than the life allows; None after the year 9999."""
    return dt.date.fromordinal(int(day)) if day < NO_DAY else None


def governing(endings: Sequence[Ending]) -> Ending:
    """The earliest, and the first of equals. An unknown one may be the earliest, unless no life is left anyway."""
    if any(each.life == "no_life_left" for each in endings):
        endings = [each for each in endings if each.life != "unknown"]
    return min(endings, key=lambda each: each.day)
