"""The `reliability` kind."""

from striation.analyses import crack_growth
from striation.analyses.core.kind import Chunking, Kind
from striation.analyses.crack_growth.stages import all_loads, with_loads
from striation.analyses.inputs import growth_laws
from striation.analyses.inputs.growth_problem import fatigue_law
from striation.analyses.inputs.load_types import profile_of
from striation.analyses.presentations.reliability import present
from striation.analyses.reliability import random_inputs, simulation, summary
from striation.analyses.reliability.correlations import check_correlations
from striation.errors import RequestError
from striation_schemas.reliability import MOST_SAMPLES, MeasuredDepth, ReliabilityRequest, ReliabilityResult

# Where each sample needs its own model it costs a hundred times as much.
_MOST_SLOW_SAMPLES = 200_000


def _check_inspections(request: ReliabilityRequest) -> None:
    horizon, thickness = request.horizon_years, request.crack_growth.wall.thickness_mm
    for index, finding in enumerate(request.findings):
        if finding.at_years >= horizon:
            raise RequestError.at(f"/findings/{index}/at_years", f"Give a time before the horizon, {horizon:g} years")
        if isinstance(finding, MeasuredDepth):
            if finding.depth_mm >= thickness:
                raise RequestError.at(f"/findings/{index}/depth_mm", f"Give a depth below the wall's {thickness:g} mm")
        elif not (finding.detection or request.detection or finding.detection_limit_mm):
            raise RequestError.at("/detection", "Finding nothing says little without the probability of detection")
    if request.planned_inspections_years and request.detection is None:
        raise RequestError.at("/detection", "Planned inspections need the probability of detection")
    earlier = max((finding.at_years for finding in request.findings), default=-1.0)
    for index, year in enumerate(request.planned_inspections_years):
        if not earlier < year <= horizon:
            raise RequestError.at(
                f"/planned_inspections_years/{index}",
                f"Give a time after every finding and earlier inspection, and up to the horizon, {horizon:g} years",
            )
        earlier = year


def _with_prepared_model(request: ReliabilityRequest) -> ReliabilityRequest:
    if request.crack_growth.measured is not None:
        raise RequestError.at("/crack_growth/measured", "Leave this out, and give the measurement in findings")
    try:
        growth = crack_growth.prepare(request.crack_growth)
    except RequestError as error:
        raise error.below("/crack_growth") from None
    if growth.loads[0].cycles_per_year is None:
        raise RequestError.at("/crack_growth/loads/0/cycles_per_year", "Say how often the load occurs")
    request = request.model_copy(update={"crack_growth": growth})
    random_inputs.check_pointers(request)
    return request


def _most_samples(prepared: ReliabilityRequest) -> int:
    return _MOST_SLOW_SAMPLES if simulation.chunk_size(prepared) < simulation.LARGEST_CHUNK else MOST_SAMPLES


def most_samples(request: ReliabilityRequest) -> int:
    """The greatest `samples` that `prepare` accepts. The request need not be prepared, so this may refuse it."""
    return _most_samples(_with_prepared_model(request))


def prepare(request: ReliabilityRequest) -> ReliabilityRequest:
    request = _with_prepared_model(request)
    check_correlations(request)
    simulation.check_inputs_can_vary(request)
    _check_inspections(request)
    if request.samples > _most_samples(request):
        raise RequestError.at(
            "/samples",
            f"Give at most {_MOST_SLOW_SAMPLES:,} where the conduction, a table or a named or relaxed residual stress "
            "is random, or the loads have over 200 points, with 4 for each change of load",
        )
    return request


def _is_quick(request: ReliabilityRequest) -> bool:
    is_light = simulation.load_points(request.crack_growth) <= 10
    # Timing the rises of K makes a life several times as costly, and so does a stop at each point of a profile.
    growth = with_loads(request.crack_growth, all_loads(request.crack_growth))
    has_profile = growth.residual_stress is not None or any(map(profile_of, growth.loads))
    most = 2_000 if has_profile or growth_laws.needs_rise_time(fatigue_law(growth)) else 20_000
    if growth.load_changes:
        most //= simulation.POINTS_A_CHANGE
    return is_light and request.samples <= most and not random_inputs.needs_own_model(request)


_CHUNKING = Chunking(count=simulation.chunk_count, run=simulation.run_chunk, merge=summary.merge)

KIND = Kind(
    name="reliability",
    title="Reliability and inspection plan",
    request=ReliabilityRequest,
    result=ReliabilityResult,
    prepare=prepare,
    run=_CHUNKING.run_in_turn,
    present=present,
    is_quick=_is_quick,
    single_case=False,
    chunking=_CHUNKING,
)
