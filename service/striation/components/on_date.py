"""A component as it is forecast for one day."""

import datetime as dt

import sqlalchemy as sa

from striation.components import records
from striation.components.endings import Ending
from striation.components.growth_tables import DAYS_A_YEAR, Row, crack_after
from striation.components.outcomes import endings_of
from striation.components.planning import Plan
from striation.store import analyses
from striation_schemas.components import StateOnDate

_OF_THE_CRACK = ("crack", "measured_pace", "logged_crack")


def _crack(connection: sa.Connection, ending: Ending, day: int) -> tuple[float, float | None] | None:
    if ending.analysis_id is None or not ending.start_day <= day <= ending.day:
        return None
    years = ending.ratio * (day - ending.start_day) / DAYS_A_YEAR
    return crack_after(years, analyses.whole(connection, ending.analysis_id))


def _is_acceptable(endings: list[Ending], day: int) -> bool | None:
    """On the day of an end of life it is not, since that date is rounded down."""
    reached = [each for each in endings if each.day < day + 1]
    if any(each.life in ("finite", "no_life_left") for each in reached):
        return False
    return None if reached else True


def state_on(connection: sa.Connection, revision: Row, date: dt.date) -> StateOnDate:
    """It looks ahead only: before the last inspection there is no crack to give, and before `logged_until` no usage."""
    state, outcome, day = StateOnDate(date=date), records.outcome_in(revision), date.toordinal()
    if outcome is None:
        return state
    plan = Plan.model_validate(revision["plan"])
    endings = endings_of(plan, outcome, revision["assessment_id"])
    state.acceptable = _is_acceptable(endings, day) if date >= plan.start.date else None
    cracks = [_crack(connection, each, day) for each in endings if each.mechanism in _OF_THE_CRACK]
    if cracks and all(cracks):
        state.depth_mm, state.length_mm = max(filter(None, cracks), key=lambda size: size[0])
    if outcome.logs and (spending := outcome.logs.spending) and day + 1 > spending.day:
        state.usage, creep = spending.on(max(day, spending.day))
        state.creep_damage = None if spending.creep_damage is None else creep
    return state
