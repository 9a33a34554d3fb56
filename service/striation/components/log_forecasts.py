"""What a component's logs say: the forecasts of fatigue, of creep and of the crack under them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from striation.analyses.core.presentation import counted
from striation.components import logged_crack, spending
from striation.components.endings import Ending
from striation.components.growth_requests import GROWTH
from striation.components.ledger import digest_of
from striation.components.log_chains import LogChains, Reading
from striation.components.log_requests import rates_request, usage_request
from striation.components.outcomes import FromLogs, crack_ending
from striation.components.planning import Plan
from striation_schemas.base import AnalysisWarning
from striation_schemas.components import ComponentDefinition, Mechanism

_YEAR, _DAY = dt.timedelta(days=365), dt.timedelta(days=1)
_FEWEST_TELLING_DAYS = 30
_MOST_NAMED = 3
_OF_THE_LOGS = ("history_id", "other_history_ids", "previous_analysis_id", "counted_from", "counted_until")
_OF_THE_CRACK = ("growth_law", "final_depth_mm", "residual_stress")
# Logs have stopped after twice the last one's length, within these days. A month's export may come weeks late.
_PATIENCE_DAYS = (3, 62)


def _readings(
    chains: LogChains, definition: ComponentDefinition, request: dict[str, Any], since: dt.date
) -> tuple[Reading | None, list[Reading]]:
    """Of the logs since a day, and of those others whose rate the future must not fall below.

    A mean over the years hides a new way of running, so the logs since the last change of load are read apart. And the
    first logs after an inspection are those of an outage, so the year before it counts until they cover a year.
    """
    # A day early, since in-service dates are local and logs are cut in UTC.
    in_service = max(definition.in_service_date - _DAY, dt.date(1900, 1, 1))
    is_restarted = since > definition.in_service_date
    own, others = chains.read(request, since if is_restarted else in_service), []
    if is_restarted and (own is None or spending.logged_years(own) < 1):
        last = chains.logs.last_day_before(since)
        if last and last >= in_service:
            others.append(chains.read(request, max(last - _YEAR, in_service), since))
    if own:
        logged = spending.day_of(own.result.start), spending.day_of(own.result.end)
        dates = [each.date for each in definition.load_changes or () if logged[0] < each.date.toordinal() < logged[1]]
        others += [chains.read(request, date) for date in dates[-1:]]
    return own, [each for each in others if each]


def _carried_over(analysis_warnings: Sequence[dict[str, Any]]) -> Iterator[AnalysisWarning]:
    """With pointers into the component, and without those of silences, which it charges and tells of itself."""
    for given in analysis_warnings:
        warning = AnalysisWarning.model_validate(given)
        field = (warning.pointer or "/").split("/")[1]
        if warning.code == "long_gap" and field != "history_id" or warning.code == "limit_already_reached":
            continue
        if warning.code == "overlap_skipped" and warning.severity != "action":
            continue
        if field in _OF_THE_LOGS or field == "crack":
            warning.pointer = "/assessment/start" if field == "crack" else "/logged_until"
        elif warning.pointer:
            warning.pointer = f"/definition/{'crack_growth' if field in _OF_THE_CRACK else 'monitoring'}{warning.pointer}"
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
    definition: ComponentDefinition, readings: Sequence[Reading], counted_to: float
) -> Iterator[AnalysisWarning]:
    if (days := 365.25 * max(map(spending.logged_years, readings))) < _FEWEST_TELLING_DAYS:
        detail = f"The rates rest on only {counted(days, 'day')} of logs, which may not be typical of the years ahead."
        yield AnalysisWarning(code="short_logs", detail=detail, pointer="/logged_until")
    for index, change in enumerate(definition.load_changes or ()):
        if change.date.toordinal() >= counted_to:
            detail = (
                f"The loads change on {change.date}, and no log shows that yet. The forecasts from logs go on at the "
                "earlier rate, so they may be too long. Plan by the crack's, or inspect sooner, until such logs come."
            )
            yield AnalysisWarning(code="loads_changed_since_logs", detail=detail, pointer=f"/definition/load_changes/{index}")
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
    warnings = [*logged_crack.doubts(definition, plan.start), *_carried_over((own or others[0]).analysis["warnings"])]
    for given in (analysis and analysis["warnings"]) or ():
        warnings.append(AnalysisWarning.model_validate(given | {"pointer": "/forecasts"}))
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
        found.warnings += spending.unlogged_warnings(spent, own) if own else []
        found.warnings += _doubts_of_the_rate(definition, readings, spent.day)
        found.warnings += _carried_over(readings[0].analysis["warnings"])
    else:
        reason = f"No log has been counted yet. Upload one with component={chains.logs.log_tag}."
        endings = without_logs(definition, plan, reason)
    if of_the_crack[0] or of_the_crack[1]:
        ending, warnings = _under_the_logs(chains, definition, plan, *of_the_crack)
        said = {(each.code, each.severity) for each in found.warnings}
        found.warnings += [each for each in warnings if (each.code, each.severity) not in said]
        endings.insert(0, ending)
    elif failures := chains.failures[failures_of_usage:]:
        reason, day = f"The analysis of the crack under the logs {failures[0]}", plan.start.date.toordinal()
        endings.insert(0, Ending(mechanism="logged_crack", life="unknown", why_unknown=reason, start_day=day))
    return endings, found
