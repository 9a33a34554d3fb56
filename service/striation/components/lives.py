"""From a stored outcome to what it means on one day, in figures and in words."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from striation.analyses.core.presentation import counted, number
from striation.components.endings import Ending, date_of, governing
from striation.components.growth_tables import DAYS_A_YEAR
from striation.components.outcomes import Outcome, endings_of
from striation.components.planning import Plan
from striation.store.components import ANY_DAY, NO_DAY
from striation_schemas.base import AnalysisWarning
from striation_schemas.components import InspectionBasis, LifeStatus, StartingCrack

_OF_DAMAGE = {"fatigue": ("The fatigue usage", "1"), "creep": ("Creep with fatigue", "its envelope")}


@dataclass(frozen=True)
class Life:
    status: LifeStatus
    conclusion: str
    remaining_years: float | None = None
    end_date: dt.date | None = None
    assessed_until: dt.date | None = None
    warnings: list[AnalysisWarning] = field(default_factory=list)


def crack_in_words(crack: StartingCrack) -> str:
    how = {
        "definition": "assumed at the start of service",
        "measured": "measured",
        "nothing_found": "that could have been missed",
    }
    return f"{number(crack.depth_mm, 4)} mm crack {how[crack.source]} on {crack.date}"


def _alarm(code: str, detail: str) -> list[AnalysisWarning]:
    return [AnalysisWarning(code=code, severity="action", detail=detail, pointer="/life_status")]


def _unknown(reason: str, assessed_until: dt.date | None = None) -> Life:
    conclusion = f"The life is not known. {reason}"
    return Life("unknown", conclusion, assessed_until=assessed_until, warnings=_alarm("life_unknown", reason))


def _subject_and_limit(plan: Plan, ending: Ending, depth: str) -> tuple[str, str]:
    if ending.mechanism in _OF_DAMAGE:
        return _OF_DAMAGE[ending.mechanism]
    article = "Under the logs, the" if ending.mechanism == "logged_crack" else "The"
    limit = f"the failure criterion, at {depth}," if ending.stop_reason == "failure" else f"its limit of {depth}"
    return f"{article} {crack_in_words(plan.start)}", limit


def life_by(ending: Ending, today: dt.date, plan: Plan) -> Life:
    if ending.life == "unknown":
        return _unknown(ending.why_unknown or "")
    depth, is_crack = f"{number(ending.final_depth_mm or 0, 4)} mm", ending.mechanism not in _OF_DAMAGE
    subject, limit = _subject_and_limit(plan, ending, depth)
    if ending.life == "arrested":
        rests = f"is arrested at {depth} under these loads" if is_crack else "does not grow at the logs' rate"
        return Life("arrested", f"{subject} {rests}, and has no end of life.")
    date = date_of(ending.day)
    if ending.life == "no_life_left":
        if not is_crack:
            alarm = _alarm(
                "limit_already_reached", f"{subject} has reached {limit}. Inspect it before further service."
            )
            return Life(
                "no_life_left", f"{subject} reached {limit} by {date}: no life is left.", 0.0, date, None, alarm
            )
        advice = " Only a finer inspection can show otherwise." if plan.start.source == "nothing_found" else ""
        return Life("no_life_left", f"{subject} is already at or past its limit: no life is left.{advice}", 0.0, date)

    remaining = (ending.day - today.toordinal()) / DAYS_A_YEAR
    when, left = f"on {date}" if date else "after the year 9999", counted(abs(remaining), "year")
    if ending.life == "at_least":
        if remaining <= 0:
            return _unknown(f"{subject} was predicted to leave the range of the method {when}, at {depth}.", date)
        conclusion = f"{subject} leaves the range of the method {when}, at {depth}, before its limit."
        return Life("at_least", f"At least {left} of life left. {conclusion}", remaining, assessed_until=date)
    if remaining <= 0:
        conclusion = f"{subject} was predicted to reach {limit} {when}, {left} ago: no life is left."
        warnings = _alarm("end_of_life_passed", f"The end of life, {date}, has passed. Inspect or repair it.")
        return Life("overdue", conclusion, 0.0, date, warnings=warnings)
    at_rate = "" if is_crack else ", at the logs' rate"
    return Life("finite", f"{left} of life left. {subject} reaches {limit} {when}{at_rate}.", remaining, date)


def life_on(today: dt.date, plan: Plan, outcome: Outcome | None) -> Life:
    """By the forecast that governs."""
    if outcome is None:
        subject = f"The {crack_in_words(plan.start)}" if plan.has_crack else "The component"
        return Life("pending", f"{subject} is being assessed. No life is known until that has ended.")
    return life_by(governing(endings_of(plan, outcome)), today, plan)


def passed_ends(today: dt.date, plan: Plan, outcome: Outcome | None, life: Life) -> list[AnalysisWarning]:
    """An unknown forecast governs, but must not hide that another has run out."""
    if outcome is None or life.status != "unknown":
        return []
    others = (life_by(each, today, plan) for each in endings_of(plan, outcome))
    return next((each.warnings for each in others if each.status == "overdue"), [])


def inspection_on(today: dt.date, outcome: Outcome | None) -> tuple[dt.date | None, InspectionBasis | None]:
    if outcome is None:
        return None, None
    planned = outcome.next_inspection
    return (planned.date, planned.basis) if planned else (today, "unknown")


def inspection_in_words(date: dt.date | None, today: dt.date) -> str:
    if date is None or date == dt.date.max:
        return ""
    if date < today:
        return f" Its inspection is overdue since {date}."
    return " Inspect it now." if date == today else f" Inspect it by {date}."


def doubts_of_the_logs(today: dt.date, outcome: Outcome | None) -> Iterator[AnalysisWarning]:
    if outcome is None or outcome.logs is None or (spending := outcome.logs.spending) is None:
        return
    last = date_of(spending.day)
    if outcome.logs.overdue_day and today.toordinal() >= outcome.logs.overdue_day:
        detail = f"No log covers the time since {last}. The forecasts take it to have passed at the logs' rate."
        yield AnalysisWarning(code="logs_stopped", detail=detail, pointer="/logged_until")
    # Somewhere it is tomorrow already.
    elif spending.day > today.toordinal() + 2:
        detail = f"The logs run until {last}, which is in the future. Check their dates, and their date_order."
        yield AnalysisWarning(code="logs_in_the_future", detail=detail, pointer="/logged_until")


def first_action_day(plan: Plan, outcome: Outcome | None) -> int:
    """From which the component has an `action` warning, if nothing is recorded until then."""
    warnings = [*plan.warnings, *(outcome.all_warnings if outcome else [])]
    if any(warning.severity == "action" for warning in warnings):
        return ANY_DAY
    if outcome is None:
        return NO_DAY
    first = governing(endings_of(plan, outcome))
    return ANY_DAY if first.life == "no_life_left" else min(max(math.ceil(first.day), ANY_DAY), NO_DAY)
