"""Every warning's code, with its usual severity and its line in the manual."""

from typing import Literal, NamedTuple, get_args

Severity = Literal["action", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The gravest first."""


class WarningCode(NamedTuple):
    severity: Severity
    meaning: str


_ACTIONS = {
    "air_law_in_water": "The usage is for reactor water, and the crack grows by a law for air.",
    "below_curve": "Cycles fall under a table curve that ends before 1e7 cycles. A caution if they add under 5 %.",
    "coarse_sampling": "The log is too coarse to show how sudden its changes were, and that matters.",
    "collapse_not_checked": "The request has no `failure`, and the section may yield before the crack is at its limit.",
    "concentration_not_on_crack": "The stress concentration acts on the usage, and the crack does not feel it.",
    "crack_smaller_than_before": "A crack was measured smaller than before, and the life rests on the smaller size.",
    "end_of_life_passed": "The component's predicted end of life has passed.",
    "implausible_finding": "Little of the model agrees with a finding.",
    "known_crack_not_found": "An inspection missed a crack that is known to be above its detection limit.",
    "life_unknown": "No life can be given for the component.",
    "mean_stress_not_shared": "A load lacks another's steady stress. A caution if it matters little, or may be right.",
    "measured_pace_ignored": "The crack has outgrown its model, and `pace` is `model`.",
    "plasticity_ignored": "The stress range yields the wall. A caution for a crack under thermal or strain loads.",
    "reassessment_due": "An earlier version gave this component's life, and it has not been assessed again yet.",
    "target_unreachable": "No schedule of inspections holds the target probability.",
    "through_wall_bending": "`bending_mpa` is given for a circumferential crack, where a moment may be meant.",
    "unsafe_method": "Tests found the method unsafe for this use. A caution if a better method ran beside it.",
}
_CAUTIONS = {
    "arrested_crack": "The crack stops, and a small change in the loads can set it growing again.",
    "assumed_value": "A constant that is not known was given a neutral value.",
    "cases_failed": "Some cases of a sweep have no result.",
    "check_units": "A value is so unusual that it may be in another unit.",
    "clock_stepped_back": "The log's clock stepped back, and rows were dropped.",
    "clock_stepped_forward": "The log's clock skipped an hour, which counts as service.",
    "clock_wrapped": "The log's times have no dates, and were taken to run on past midnight.",
    "closed_crack": "Cycles that keep the crack closed were left out. An action if they are the largest.",
    "constant_properties": "The named steel's constants are used above 200 C, where the real stress is higher.",
    "doubtful_quality": "Readings that the log marks as doubtful were kept.",
    "duplicate_times": "Rows with the same time as the one before were dropped.",
    "faster_than_predicted": "The last measurement found a deeper crack than the model predicted.",
    "few_specimens": "The fit rests on too few specimens for its intervals.",
    "few_tests": "A relation has no spare test, so its uncertainty is unknown.",
    "finding_without_effect": "The model leaves a measurement no room to change the estimates.",
    "gaps_bridged": "Missing readings were bridged by straight lines.",
    "impossible_values": "Impossible temperatures were dropped, and the gaps bridged.",
    "inconsistent_input": "Two parts of the request describe different cycles.",
    "isolated_spikes": "Single samples that lie far from their neighbours were kept.",
    "known_crack_below_limit": "A known crack was not found again, and is taken to be at the detection limit.",
    "length_assumed": "The crack's length was not measured, and follows from its last known shape.",
    "length_not_used": "A length was measured, and the definition has an edge crack.",
    "limit_already_reached": "The crack starts at or past its limit, so no life is left.",
    "load_without_effect": "A load in the request has no effect on this result.",
    "long_gap": "The log has a long gap, which counts as service.",
    "longer_than_predicted": "The last measurement found a longer crack than the model predicted.",
    "missing_output": "A sweep asks for an output that a result does not have.",
    "no_edge_zone": "The notch law has no edge zone, in which the tested cracks grew faster.",
    "no_plasticity_interaction": "Only in results of version 0.1.0, which left the interaction out of Kr.",
    "no_scatter": "No input is random, so the inspection times hold no margin.",
    "no_schedule": "No schedule is given, since the probability of detection is missing.",
    "not_compared": "The last measurement was not compared with a prediction.",
    "not_physical_samples": "Some samples drew values that the model refuses.",
    "not_scored": "A method lacks the constants to be scored.",
    "one_sensor_assumed": "The export may hold several sensors, and was read as one.",
    "outside_validity": "The method is used beyond its range. An action where the metal is hot enough to creep.",
    "poor_fit": "The fit describes the tests poorly.",
    "readings_left_out": "Readings that stand still or go back were left out of the fit.",
    "several_inspections_on_one_date": "The life rests on the worst of several findings of one date.",
    "shallower_crack_fails": "A shallower crack of the same shape is not acceptable.",
    "slow_return_assumed": "The fluid is taken to return slowly. An action where the law reads that return's time.",
    "small_effective_sample": "The findings leave few samples with weight.",
    "suspect_values": "Values that look like a dead sensor's code were kept.",
    "time_unit_assumed": "The log names no unit of time, and one was assumed.",
    "too_few_samples": "Too few samples fail at the target probability to give close inspection times.",
    "unbalanced_residual_stress": "The residual stress has a net force, which acts as a steady load.",
    "unconservative_method": "The method is a best fit, with no margin.",
    "undetermined_fit": "The tests do not determine a constant.",
    "unit_assumed": "The log names no unit of temperature, and Celsius was assumed.",
    "unreadable_times": "Rows without a readable time were dropped.",
}
_NOTES = {
    "air_law_on_wetted_face": "A law for air grows a crack under a thermal load, whose fluid may be water.",
    "conservative_solution": "A solution that overestimates K stands in for this crack's own.",
    "not_yet_in_service": "The component's service has not begun.",
    "unverified_source": "Constants were not checked against their standard.",
}

WARNING_CODES = {
    code: WarningCode(severity, meaning)
    for severity, meanings in zip(SEVERITIES, (_ACTIONS, _CAUTIONS, _NOTES), strict=True)
    for code, meaning in meanings.items()
}


def usual_severity(code: str) -> Severity:
    """A code that another version or a caller's own kind gives is a caution."""
    return WARNING_CODES[code].severity if code in WARNING_CODES else "caution"
