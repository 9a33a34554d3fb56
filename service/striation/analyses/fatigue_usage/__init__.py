"""The `fatigue-usage` kind."""

from striation.analyses.core.kind import Context, Kind
from striation.analyses.fatigue_usage import remarks
from striation.analyses.fatigue_usage.fitness import check_log
from striation.analyses.fatigue_usage.logs import follow_logs
from striation.analyses.fatigue_usage.results import result_of
from striation.analyses.inputs import history_crack, log_loads, usage_location, walls
from striation.analyses.inputs.monitored_site import filled_site, site_of
from striation.analyses.inputs.usage_curves import MINER
from striation.analyses.presentations.fatigue_usage import present
from striation.analyses.rainflow import RAINFLOW
from striation_schemas.fatigue_usage import FatigueUsageRequest, FatigueUsageResult
from striation_schemas.growth_rates import GrowthRates


def prepare(request: FatigueUsageRequest) -> FatigueUsageRequest:
    request = request.model_copy(update={"material": walls.filled_material(request.material)})
    return history_crack.prepare(usage_location.prepare(filled_site(log_loads.prepare(request))))


def _scaled(rates: GrowthRates, factor: float) -> GrowthRates:
    columns = {name: getattr(rates, name) for name in ("depth_mm_per_year", "length_mm_per_year")}
    return rates.model_copy(update={name: [factor * rate for rate in each] for name, each in columns.items() if each})


def run(request: FatigueUsageRequest, context: Context) -> FatigueUsageResult:
    walls.cite_conduction(request.wall, context)
    context.cite(RAINFLOW, MINER)
    site = site_of(request, context)
    monitored, clock, chain = follow_logs(request, site, context)
    result = result_of(request, site, monitored, clock, context)
    span, creep, is_dated = monitored.span, monitored.logged.creep, clock.contents.start is not None
    result.coverage = chain.coverage(span.start, span.end, is_dated, creep.silent if creep else None)
    if result.growth_rates and result.coverage.logged_h:
        result.growth_rates = _scaled(result.growth_rates, result.duration_h / result.coverage.logged_h)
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
    check_log=check_log,
)
