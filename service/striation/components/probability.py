"""The plan by probability: the `reliability` request for a component's inspections, and the dates that it gives."""

import datetime as dt
import json
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from striation.analyses.core.validation import validate
from striation.analyses.reliability import most_samples
from striation.components import planning
from striation.components.endings import date_of
from striation.components.growth_requests import changes_by, growth_request, in_definition
from striation.components.growth_tables import DAYS_A_YEAR, Row, mishap, years_between
from striation.errors import RequestError
from striation_schemas.base import AnalysisWarning
from striation_schemas.components import (
    ComponentDefinition,
    CrackMeasured,
    Inspection,
    Planning,
    ProbabilityPlan,
    StartingCrack,
)
from striation_schemas.reliability import ReliabilityRequest, ReliabilityResult

RELIABILITY = "reliability"
_USUAL_SAMPLES: int = ReliabilityRequest.model_fields["samples"].default
# So many samples should fail at the target, for its time to be known closely once findings have weighted them.
_FAILURES = 200
_MOST_FINDINGS = 100
_OF_PLANNING = ("distributions", "correlations", "keep_aspect_ratio", "samples", "detection", "target_probability")


def origin_of(definition: ComponentDefinition, inspections: Sequence[Inspection]) -> StartingCrack:
    """The crack whose life is simulated: that of the start of service, or what the last repair left."""
    counted = planning.since_repair(planning.standing(inspections))
    if counted and planning.is_repair(counted[0]):
        return planning.crack_at(definition, counted[0], counted[:1])
    return planning.first_crack(definition)


def _finding(inspection: Inspection, origin: dt.date, rules: Planning) -> dict[str, Any]:
    when = {"type": inspection.finding.type, "at_years": years_between(origin, inspection.date)}
    if isinstance(inspection.finding, CrackMeasured):
        return when | {"depth_mm": inspection.finding.depth_mm, "sizing_sd_mm": rules.sizing_sd_mm}
    return when | {"detection_limit_mm": planning.depth_of(inspection)}


def _moved_pointers(pointers: Sequence[str], made: int) -> dict[str, str]:
    """Where each leads in a request that starts after `made` changes of load. Those of past loads are left out.

    The scatter of the first loads passes to those at the start, unless these have their own.
    """
    moved = {}
    for pointer in sorted(pointers, key=lambda each: not each.startswith("/load_changes/")):
        steps = pointer.split("/")
        if steps[1:2] == ["load_changes"] and steps[2:] and steps[2].isdecimal():
            place = int(steps[2]) - made
            if place >= -1:
                moved[pointer] = "/".join(["", *(["load_changes", str(place)] if place >= 0 else []), *steps[3:]])
        elif pointer not in moved.values():
            moved[pointer] = pointer
    return moved


def reliability_request(tag: str, definition: ComponentDefinition, inspections: Sequence[Inspection]) -> dict[str, Any]:
    rules, origin = definition.planning, origin_of(definition, inspections)
    assert rules is not None
    assert rules.target_probability is not None
    assert rules.end_of_service_date is not None
    request = rules.model_dump(mode="json", include=set(_OF_PLANNING), exclude_none=True)
    distributions = request.get("distributions", [])
    if made := changes_by(definition, origin.date.toordinal()):
        moved = _moved_pointers([each["pointer"] for each in distributions], made)
        request["distributions"] = [
            each | {"pointer": moved[each["pointer"]]} for each in distributions if each["pointer"] in moved
        ]
        request["correlations"] = [
            each | {"pointers": [moved[pointer] for pointer in each["pointers"]]}
            for each in request.get("correlations", [])
            if moved.keys() >= set(each["pointers"])
        ]
    # A crack of one size is what the repair's own finding says already.
    is_random = any(each["pointer"] == "/crack/depth_mm" for each in distributions)
    telling = [each for each in planning.telling(inspections) if is_random or each.number != origin.inspection]
    request |= {
        "label": f"The plan from {origin.date}",
        "component": tag,
        "crack_growth": growth_request(tag, definition, origin),
        "horizon_years": years_between(origin.date, rules.end_of_service_date),
        "findings": [_finding(each, origin.date, rules) for each in telling[-_MOST_FINDINGS:]],
    }
    if rules.samples is None and (samples := math.ceil(_FAILURES / rules.target_probability)) > _USUAL_SAMPLES:
        with suppress(RequestError):
            request["samples"] = min(samples, most_samples(validate(ReliabilityRequest, request)))
    return request


def pointer_in_definition(pointer: str, made: int = 0) -> str:
    """From a pointer into that request."""
    field = f"{pointer}/".split("/")[1]
    if field == "crack_growth":
        return in_definition(pointer.removeprefix("/crack_growth"), made)
    if field == "horizon_years":
        return "/planning/end_of_service_date"
    return f"/planning{pointer}" if field in _OF_PLANNING else "/planning"


def _no_date(reason: str) -> AnalysisWarning:
    detail = f"The target probability gives no date of inspection, so one is due now. {reason}"
    return AnalysisWarning(code="no_inspection_date", detail=detail, pointer="/definition/planning/target_probability")


def past_the_end(definition: ComponentDefinition, plan: planning.Plan) -> AnalysisWarning | None:
    """Where nothing is left to simulate."""
    end = definition.planning and definition.planning.end_of_service_date
    if end and plan.last_inspection_date and plan.last_inspection_date >= end:
        return _no_date(f"It was inspected after its end of service, {end}: give a later end_of_service_date.")
    return None


def plan_from(
    definition: ComponentDefinition,
    origin: dt.date,
    analysis_id: str,
    analysis: Row | None,
    said: Sequence[AnalysisWarning],
) -> tuple[ProbabilityPlan, list[AnalysisWarning]]:
    """With the analysis's warnings, but for those of the crack's model that the assessment has `said` already."""
    found = ProbabilityPlan(analysis_id=analysis_id, counted_from=origin)
    if analysis is None or analysis["result"] is None:
        return found, [_no_date(f"Its analysis {mishap(analysis)}")]
    assert definition.planning is not None
    result = ReliabilityResult.model_validate(json.loads(analysis["result"]))
    known, made, warnings = (
        {(each.code, each.severity) for each in said},
        changes_by(definition, origin.toordinal()),
        [],
    )
    for warning in map(AnalysisWarning.model_validate, analysis["warnings"]):
        pointer = warning.pointer or ""
        is_said = pointer.startswith("/crack_growth") and (warning.code, warning.severity) in known
        if not is_said and warning.code != "no_schedule":
            warnings.append(
                warning.model_copy(update={"pointer": "/definition" + pointer_in_definition(pointer, made)})
            )
    years = result.schedule_years
    if definition.planning.detection is None and result.next_inspection_years is not None:
        years = [result.next_inspection_years]
    found.failure_probability = result.failure_probability
    if years is None:
        return found, [_no_date("The other warnings of its plan say why."), *warnings]
    # The hair keeps a whole number of days from being rounded down to the day before.
    found.inspection_dates = [date_of(origin.toordinal() + each * DAYS_A_YEAR + 1e-6) or dt.date.max for each in years]
    return found, warnings
