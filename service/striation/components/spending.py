"""How much of a part's fatigue and creep life its logs have spent, and when the rest is gone at their rate."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from striation.analyses.core.presentation import counted, number
from striation.analyses.core.quantities import HOURS_PER_YEAR
from striation.analyses.inputs.rupture_curves import SUM_OF_ONE
from striation.components.endings import Ending
from striation.components.growth_tables import DAYS_A_YEAR, input_of
from striation.components.log_chains import Reading
from striation.mechanics.creep.linear_damage import envelope_sides
from striation.store.histories import moment_of
from striation_schemas.base import AnalysisWarning, Output
from striation_schemas.components import Mechanism, UnloggedTime
from striation_schemas.definitions import Monitoring

_DAY = dt.timedelta(days=1)
_TOLERATED_SHARE = 0.1
# As in the analysis, a life beyond this has no end.
_MOST_YEARS = 1e9


class Damage(NamedTuple):
    usage: float
    """Environmental, if there is an environment."""
    creep: float


class Spending(Output):
    """It is stored, so a new field needs a default."""

    usage: float
    environmental_usage: float | None
    creep_damage: float | None
    logged_until: str | None
    unlogged: UnloggedTime | None
    day: float
    """Up to which it is counted."""
    spent: Damage
    """With the unlogged time, and with the swings that are still open taken as closed."""
    per_year: Damage

    def on(self, day: float) -> Damage:
        years = (day - self.day) / DAYS_A_YEAR
        return Damage(*(spent + years * rate for spent, rate in zip(self.spent, self.per_year, strict=True)))


def day_of(time: str | None) -> float:
    """A time of a log with dates, counted as `date.toordinal` does."""
    assert time is not None
    return 1 + (moment_of(time) - dt.datetime.min.replace(tzinfo=dt.UTC)) / _DAY


def logged_years(reading: Reading) -> float:
    assert reading.result.coverage is not None
    return reading.result.coverage.logged_h / HOURS_PER_YEAR


def _priors(reading: Reading) -> Damage:
    request = input_of(reading.analysis)
    return Damage(request["prior_usage"], request.get("creep", {}).get("prior_damage", 0.0))


def _logged(reading: Reading) -> Damage:
    """What the logged hours alone did. Creep goes on along the line that joins two logs, which no sensor saw."""
    result = reading.result
    assert result.coverage is not None
    bridged = result.coverage.silent_creep_damage or 0.0
    creep = result.creep.damage - _priors(reading).creep - bridged if result.creep else 0.0
    return Damage(result.repeating_usage or 0.0, max(creep, 0.0))


def _fastest(readings: Sequence[Reading]) -> Damage:
    rates = [[damage / logged_years(each) for damage in _logged(each)] for each in readings]
    return Damage(*map(max, zip(*rates, strict=True)))


def _unlogged(reading: Reading, since: dt.date, has_priors: tuple[bool, bool]) -> UnloggedTime:
    result, rate = reading.result, _fastest([reading])
    assert result.coverage is not None
    silent = max(result.duration_h - result.coverage.logged_h, 0.0) / HOURS_PER_YEAR
    days_before = day_of(result.start) - since.toordinal()
    before = days_before / DAYS_A_YEAR if days_before > 1 else 0.0
    of_usage, of_creep = (0.0 if has_prior else before for has_prior in has_priors)
    years = silent + max(of_usage, of_creep if result.creep else 0.0)
    in_silences = max(rate.creep * silent - (result.coverage.silent_creep_damage or 0.0), 0.0)
    return UnloggedTime(
        duration_h=years * HOURS_PER_YEAR,
        share=years / (before + result.duration_h / HOURS_PER_YEAR),
        usage=rate.usage * (silent + of_usage),
        creep_damage=in_silences + rate.creep * of_creep if result.creep else None,
    )


def spending_of(
    monitoring: Monitoring, since: dt.date, is_original: bool, own: Reading | None, others: Sequence[Reading]
) -> Spending:
    """Of the part that has served `since`, from its `own` logs. It goes on at their rate, or at that of `others`."""
    per_year = _fastest([own, *others] if own else others)
    if own is None:
        return Spending(
            usage=0.0,
            environmental_usage=0.0 if monitoring.environment else None,
            creep_damage=0.0 if monitoring.creep else None,
            logged_until=None,
            unlogged=None,
            day=since.toordinal(),
            spent=Damage(0.0, 0.0),
            per_year=per_year,
        )
    result, priors = own.result, (monitoring.prior_usage, monitoring.creep and monitoring.creep.prior_damage)
    unlogged = _unlogged(own, since, (is_original and priors[0] is not None, is_original and priors[1] is not None))
    usage = max(result.environmental_usage or result.usage, _priors(own).usage + _logged(own).usage)
    creep = result.creep.damage if result.creep else None
    return Spending(
        usage=result.usage,
        environmental_usage=result.environmental_usage,
        creep_damage=creep,
        logged_until=result.end,
        unlogged=unlogged,
        day=day_of(result.end),
        spent=Damage(usage + unlogged.usage, (creep or 0.0) + (unlogged.creep_damage or 0.0)),
        per_year=per_year,
    )


def _years_to_one(spent: float, rate: float) -> float:
    """Negative once it has been passed."""
    return (1 - spent) / rate if rate > 0 else math.inf if spent < 1 else -math.inf


def endings_of(spending: Spending, since: dt.date, reading: Reading) -> Iterator[Ending]:
    def ending(mechanism: Mechanism, years: float) -> Ending:
        known = Ending(mechanism=mechanism, life="finite", start_day=spending.day, analysis_id=reading.analysis["id"])
        if years <= 0:
            day = max(spending.day + years * DAYS_A_YEAR, since.toordinal())
            return known.model_copy(update={"life": "no_life_left", "start_day": day, "years": 0.0})
        return known.model_copy(update={"years": years} if years <= _MOST_YEARS else {"life": "arrested"})

    yield ending("fatigue", _years_to_one(spending.spent.usage, spending.per_year.usage))
    if creep := input_of(reading.analysis).get("creep"):
        given = creep.get("interaction")
        knee = (given["knee_usage"], given["knee_damage"]) if given else (SUM_OF_ONE.fatigue, SUM_OF_ONE.creep)
        # A point is outside the envelope once it has passed the lines of both sides.
        sides = envelope_sides(*spending.spent, *knee), envelope_sides(*spending.per_year, *knee)
        yield ending("creep", max(map(_years_to_one, *sides)))


def _unheard_share(reading: Reading) -> float:
    coverage = reading.result.coverage
    assert coverage is not None
    return (coverage.briefly_silent_h + coverage.unsure_gaps_h) / coverage.logged_h


def unlogged_warnings(spending: Spending, readings: Sequence[Reading]) -> Iterator[AnalysisWarning]:
    if (unlogged := spending.unlogged) and unlogged.duration_h > 1:
        creep = f" and a creep damage of {number(unlogged.creep_damage)}" if unlogged.creep_damage else ""
        detail = (
            f"No log covers {counted(unlogged.duration_h / 24, 'day')}, or {number(100 * unlogged.share)} % of the "
            f"service. At the logs' rate that adds a usage of {number(unlogged.usage)}{creep}, which the forecasts "
            "include. Upload the missing logs, or give a prior for the time before the first."
        )
        severity = "action" if unlogged.share > _TOLERATED_SHARE else "caution"
        yield AnalysisWarning(code="unlogged_time", severity=severity, detail=detail, pointer="/unlogged")
    if (share := max(map(_unheard_share, readings))) > _TOLERATED_SHARE:
        detail = (
            f"Gaps within logs, and brief silences between them, make up {number(100 * share)} % of the logged time "
            "and count as hours with no cycles. If the plant was not steady then, the life is too long: upload those "
            "hours, or export the logs at an even interval."
        )
        yield AnalysisWarning(code="long_gap", severity="action", detail=detail, pointer="/logged_until")
