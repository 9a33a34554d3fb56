"""What a component's logs say: the forecasts of fatigue, of creep and of the crack under them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from striation.analyses.core.presentation import counted
from striation.components import logged_crack, spending
from striation.components.endings import Ending
from striation.components.growth_requests import GROWTH
from striation.components.growth_tables import DAYS_A_YEAR
from striation.components.ledger import digest_of
from striation.components.log_chains import LogChains, Reading
from striation.components.log_requests import OF_THE_CRACK, rates_request, usage_request
from striation.components.outcomes import OF_THE_LOGGED_CRACK, FromLogs, crack_ending, unknown_ending
from striation.components.planning import Plan
from striation_schemas.base import AnalysisWarning
from striation_schemas.components import ComponentDefinition, Mechanism
from striation_schemas.warning_codes import Severity

_YEAR, _DAY = dt.timedelta(days=365), dt.timedelta(days=1)
_FEWEST_TELLING_DAYS = 30
# One start in an hour of logs is no rate.
_LEAST_YEARS = 0.99 / DAYS_A_YEAR
_MOST_NAMED = 3
_OF_THE_LOGS = ("history_id", "other_history_ids", "previous_analysis_id", "counted_from", "counted_until")
# The analysis for the crack has a usage too, but not the component's.
_OF_THE_USAGE = ("/fatigue_curve", "/design_stress_intensity_mpa", "/steel", "/creep")
# Logs have stopped after twice the last one's length, within these days. A month's export may come weeks late.
_PATIENCE_DAYS = (3, 62)


def _readings(
    chains: LogChains, definition: ComponentDefinition, request: dict[str, Any], since: dt.date
) -> tuple[Reading | None, list[Reading]]:
    """Of the logs since a day, and of those others whose rate the future must not fall below.

    A mean over the years hides a new way of running, and the first logs after an inspection are those of its outage.
    So the time is cut at that day and at each change of load, and the latest periods are read until they cover a year.
    """
    # A day early, since in-service dates are local and logs are cut in UTC.
    in_service = max(definition.in_service_date - _DAY, dt.date(1900, 1, 1))
    first = since if since > definition.in_service_date else in_service
    own, others, years = chains.read(request, first), [], 0.0
    starts = sorted({in_service, first, *(change.date for change in definition.load_changes or ())}, reverse=True)
    until: dt.date | None = None
    for start in starts:
        last = chains.logs.last_day_before(until or dt.date.max)
        if years >= 1 or last is None:
            break
        if last < start:
            # A change that no log has reached yet cuts nothing, which saves reading the same logs twice.
            until = start if start <= first else until
            continue
        # Of a period that is over, its last year is enough.
        reading = chains.read(request, max(start, last - _YEAR) if until else start, until)
        if reading and (start, until) != (first, None) and spending.logged_years(reading) >= _LEAST_YEARS:
            others.append(reading)
        years, until = years + (spending.logged_years(reading) if reading else 0.0), start
    return own, others


def _carried_over(analysis_warnings: Sequence[dict[str, Any]]) -> Iterator[AnalysisWarning]:
    """With pointers into the component, and without those of silences, which it charges and tells of itself."""
    for given in analysis_warnings:
        warning = AnalysisWarning.model_validate(given)
        field = (warning.pointer or "/").split("/")[1]
        if (warning.code == "long_gap" and field != "history_id") or warning.code == "limit_already_reached":
            continue
        if warning.code == "overlap_skipped" and warning.severity != "action":
            continue
        if field in _OF_THE_LOGS or field == "crack":
            warning.pointer = "/assessment/start" if field == "crack" else "/logged_until"
        elif warning.pointer:
            warning.pointer = (
                f"/definition/{'crack_growth' if field in OF_THE_CRACK else 'monitoring'}{warning.pointer}"
            )
        yield warning


def _uncounted(chains: LogChains, definition: ComponentDefinition) -> Iterator[AnalysisWarning]:
    if refused := chains.refused():
        named = " ".join(f"{log}: {why.removesuffix('.')}." for log, why in list(refused.items())[:_MOST_NAMED])
        detail = (
            f"{counted(len(refused), 'log')} cannot be used, so the figures lack what happened then. {named} Upload "
            "each again, mended, and then delete it or add it to excluded_logs."
        )
        yield AnalysisWarning(code="log_not_used", detail=detail, pointer="/logged_until")
    for fate in chains.failures[:1]:
        detail = f"The newest logs are not counted, since their analysis {fate}"
        yield AnalysisWarning(code="log_not_used", detail=detail, pointer="/logged_until")
    if chains.logs.any_ends_before(definition.in_service_date):
        detail = f"Logs from before {definition.in_service_date}, when service began, are not counted."
        yield AnalysisWarning(code="logs_before_service", detail=detail, pointer="/in_service_date")


def _doubts_of_the_rate(
    definition: ComponentDefinition, readings: Sequence[Reading], per_year: spending.Damage
) -> Iterator[AnalysisWarning]:
    if (days := DAYS_A_YEAR * max(map(spending.logged_years, readings))) < _FEWEST_TELLING_DAYS:
        detail = (
            f"The rates rest on only {counted(days, 'day')} of logs, which may not be typical of the years ahead. "
            "Upload a whole cycle of operation."
        )
        severity: Severity = "caution" if days >= 1 and any(per_year) else "action"
        yield AnalysisWarning(code="short_logs", severity=severity, detail=detail, pointer="/logged_until")
    first = min(spending.day_of(each.result.start) for each in readings)
    last = max(spending.day_of(each.result.end) for each in readings)
    for index, change in enumerate(definition.load_changes or ()):
        day = change.date.toordinal()
        # The first hours under new loads do not show them yet.
        if last - day <= min(_FEWEST_TELLING_DAYS, max(day - first, 0.0) / 10):
            detail = (
                f"The loads change on {change.date}, and the logs do not show that yet. The forecasts from logs go on "
                "at the earlier rate, so they may be too long. Inspect sooner, until such logs have come."
            )
            pointer = f"/definition/load_changes/{index}"
            yield AnalysisWarning(code="loads_changed_since_logs", detail=detail, pointer=pointer)
            return


def without_logs(definition: ComponentDefinition, plan: Plan, reason: str) -> list[Ending]:
    """With no rate to go by, only a prior can tell that no life is left."""
    assert definition.monitoring is not None
    monitoring, endings = definition.monitoring, []
    priors: dict[Mechanism, float | None] = {"fatigue": monitoring.prior_usage}
    priors |= {"creep": monitoring.creep.prior_damage} if monitoring.creep else {}
    for mechanism, prior in priors.items():
        ending = Ending(mechanism=mechanism, life="unknown", why_unknown=reason, start_day=plan.part_date.toordinal())
        is_spent = plan.replaced_date is None and (prior or 0.0) >= 1
        endings.append(ending.model_copy(update={"life": "no_life_left", "years": 0.0}) if is_spent else ending)
    return endings


def _overdue_day(chains: LogChains, counted_to: float) -> int:
    least, most = _PATIENCE_DAYS
    return int(counted_to + min(max(2 * chains.logs.newest_length() / _DAY, least), most)) + 1


def _under_the_logs(
    chains: LogChains, definition: ComponentDefinition, plan: Plan, own: Reading | None, others: Sequence[Reading]
) -> tuple[Ending, list[AnalysisWarning]]:
    """Raises `WaitingError`."""
    request = logged_crack.logged_request(chains.ledger.tag, definition, plan.start, own, others)
    # With the revision in its role, one that failed is made again when the definition is put again.
    analysis_id = chains.ledger.start(f"{chains.revision}/{digest_of(request)}", GROWTH, request)
    analysis = chains.ledger.ended(analysis_id)
    of_the_logs = (own or others[0]).analysis["warnings"]
    of_the_crack = [each for each in of_the_logs if not (each["pointer"] or "").startswith(_OF_THE_USAGE)]
    warnings = [*logged_crack.doubts(definition, plan.start), *_carried_over(of_the_crack)]
    for given in (analysis and analysis["warnings"]) or ():
        warnings.append(AnalysisWarning.model_validate(given | {"pointer": OF_THE_LOGGED_CRACK}))
    ending = crack_ending("logged_crack", plan, analysis, "The analysis of the crack under the logs")
    return ending.model_copy(update={"analysis_id": analysis_id}), warnings


def from_logs(
    chains: LogChains, definition: ComponentDefinition, plan: Plan, grows_a_crack: bool
) -> tuple[list[Ending], FromLogs]:
    """Raises `WaitingError`."""
    assert definition.monitoring is not None
    is_original = plan.replaced_date is None
    own, others = _readings(chains, definition, usage_request(definition, with_priors=is_original), plan.part_date)
    of_the_crack: tuple[Reading | None, list[Reading]] = None, []
    failures_of_usage = len(chains.failures)
    if grows_a_crack:
        of_the_crack = _readings(chains, definition, rates_request(definition, plan.start), plan.start.date)

    found = FromLogs(warnings=list(_uncounted(chains, definition)))
    if readings := [own, *others] if own else others:
        found.spending = spent = spending.spending_of(definition.monitoring, plan.part_date, is_original, own, others)
        found.analysis_id, found.overdue_day = readings[0].analysis["id"], _overdue_day(chains, spent.day)
        endings = list(spending.endings_of(spent, plan.part_date, readings[0]))
        found.warnings += spending.unlogged_warnings(spent, readings)
        found.warnings += _doubts_of_the_rate(definition, readings, spent.per_year)
        found.warnings += _carried_over(readings[0].analysis["warnings"])
    else:
        advice = chains.shortage() or f"Upload one with component={chains.logs.log_tag}"
        endings = without_logs(definition, plan, f"No log has been counted yet. {advice}.")
    if of_the_crack[0] or of_the_crack[1]:
        ending, warnings = _under_the_logs(chains, definition, plan, *of_the_crack)
        found.warnings += warnings
        endings.insert(0, ending)
    elif failures := chains.failures[failures_of_usage:]:
        reason = f"The analysis of the crack under the logs {failures[0]}"
        endings.insert(0, unknown_ending("logged_crack", plan, reason))
    if definition.crack_growth and definition.crack_growth.growth_law is None:
        detail = "The model has no growth_law, so the logged cycles do not grow its crack. Give one to count them."
        found.warnings.append(
            AnalysisWarning(code="no_law_for_logs", detail=detail, pointer="/definition/crack_growth")
        )
    return endings, found
