"""The `fatigue-usage` kind."""

from striation.analyses.core.kind import Context, Kind
from striation.analyses.fatigue_usage import remarks
from striation.analyses.fatigue_usage.logs import follow_logs
from striation.analyses.fatigue_usage.results import result_of
from striation.analyses.inputs import history_crack, log_loads, usage_location, walls
from striation.analyses.inputs.monitored_site import check_channels, filled_site, site_of
from striation.analyses.inputs.usage_curves import MINER
from striation.analyses.presentations.fatigue_usage import present
from striation.analyses.rainflow import RAINFLOW
from striation_schemas.fatigue_usage import FatigueUsageRequest, FatigueUsageResult


def prepare(request: FatigueUsageRequest) -> FatigueUsageRequest:
    request = request.model_copy(update={"material": walls.filled_material(request.material)})
    return history_crack.prepare(usage_location.prepare(filled_site(log_loads.prepare(request))))


def run(request: FatigueUsageRequest, context: Context) -> FatigueUsageResult:
    walls.cite_conduction(request.wall, context)
    context.cite(RAINFLOW, MINER)
    site = site_of(request, context)
    monitored, clock = follow_logs(request, site, context)
    result = result_of(request, site, monitored, clock, context)
    remarks.warn(request, site, monitored, result, clock, context)
    return result


KIND = Kind(
    name="fatigue-usage",
    title="Fatigue usage from a plant log",
    request=FatigueUsageRequest,
    result=FatigueUsageResult,
    prepare=prepare,
    run=run,
    present=present,
    # The request does not say how long its history is.
    is_quick=lambda request: False,
    single_case=False,
    check_log=check_channels,
)
