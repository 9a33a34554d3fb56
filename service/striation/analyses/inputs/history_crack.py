"""The crack of the `fatigue-usage` kind."""

import math

import numpy as np

from striation.analyses.core.kind import Context, History
from striation.analyses.core.quantities import YEAR_S
from striation.analyses.core.tables import columns
from striation.analyses.inputs import growth_laws, walls, yielding
from striation.analyses.inputs.loads import crack_stress
from striation.analyses.inputs.log_loads import moment_per_kelvin
from striation.analyses.inputs.residual_stress import describe_residual_stress, filled_residual_stress, residual_points
from striation.analyses.inputs.usage_location import concentration
from striation.analyses.inputs.walls import MM
from striation.errors import RequestError
from striation.mechanics.compiled import Chunks, Floats
from striation.mechanics.growth.laws import ELBER_HIGHEST_RATIO, RatioRule
from striation.mechanics.monitoring.cracked_wall import CrackedWall
from striation.mechanics.monitoring.growth import Growth
from striation.mechanics.monitoring.held_cracks import HeldGrowth
from striation.mechanics.monitoring.monitor import Extremes
from striation.mechanics.monitoring.sampling import Survey
from striation.mechanics.monitoring.site import SiteCrack
from striation.mechanics.monitoring.whole_logs import grow
from striation.mechanics.thermal.wall_model import WallModel
from striation_schemas.fatigue_usage import CrackSizeByTime, CrackThroughHistory, FatigueUsageRequest, FixedEnvironment
from striation_schemas.growth_rates import FASTEST_MM_PER_YEAR, GrowthRates
from striation_schemas.loads import MechanicalLoad, MomentCycle, PressureCycle, StressCycle
from striation_schemas.walls import SurfaceCrack

# Shares: of the largest range, from which a closed cycle is worth a warning; of the size, that one cycle may add.
_TELLING_RANGE, _LARGEST_JUMP = 0.1, 0.1
# A smaller range of K, in MPa m^0.5, is rounding on a wall at rest.
_LEAST_RANGE = 1e-6


def prepare(request: FatigueUsageRequest) -> FatigueUsageRequest:
    wall, crack = request.wall, request.crack
    if crack is None:
        if request.growth_rates:
            raise RequestError.at("/crack", "Give a crack, or leave out growth_rates, which are a crack's")
        return request
    walls.check_crack(wall, crack)
    has_life = crack.depth_mm < (request.final_depth_mm or math.inf)
    if has_life and (reason := walls.beyond_weight_function(wall, crack)):
        field = "depth_mm" if crack.depth_mm > walls.deepest_valid_mm(wall, crack) else "length_mm"
        raise RequestError.at(f"/crack/{field}", reason)
    if (request.final_depth_mm or 0) > wall.thickness_mm:
        raise RequestError.at("/final_depth_mm", f"Give at most the wall's {wall.thickness_mm:g} mm")
    reach = min(request.final_depth_mm or math.inf, walls.deepest_valid_mm(wall, crack))
    if request.residual_stress and request.residual_stress.relaxation:
        detail = "Only crack-growth relaxes a residual stress. Leave this out, or give the profile that it returns"
        raise RequestError.at("/residual_stress/relaxation", detail)
    residual = filled_residual_stress(wall, request.residual_stress, reach)
    steady = request.steady_membrane_mpa or 0.0
    return request.model_copy(update={"steady_membrane_mpa": steady, "residual_stress": residual})


def _primary_load(request: FatigueUsageRequest, extremes: Extremes) -> MechanicalLoad:
    """With the extremes of the log, as if they came together. They need not be within a request's bounds."""
    steady, load = request.steady_membrane_mpa or 0.0, MechanicalLoad.model_construct(type="mechanical")
    parts: dict[str, object] = {"membrane_mpa": StressCycle(min=steady, max=steady)}
    if request.pressure:
        parts["pressure_mpa"] = PressureCycle.model_construct(min=0.0, max=max(extremes.highest_pressure, 0.0))
    if moment := request.piping_moment:
        kelvins = np.array([extremes.coldest, extremes.hottest]) - moment.zero_at_temperature_c
        least, greatest = np.sort(moment_per_kelvin(moment) * kelvins).tolist()
        parts["bending_moment_kn_m"] = MomentCycle.model_construct(min=least, max=greatest)
    return load.model_copy(update=parts)


def _warn_of_what_it_misses(
    request: FatigueUsageRequest, last_size: Floats, extremes: Extremes, context: Context
) -> None:
    """What acts on the wall, and not on the model's crack."""
    assert request.crack is not None
    assert request.growth_law is not None
    environment = request.environment
    is_in_water = environment is not None and not (
        isinstance(environment, FixedEnvironment) and environment.factor == 1
    )
    growth_laws.warn_of_air(request.growth_law, is_in_water, context, request.material)
    on_loads = [load.stress_concentration or 1 for load in (request.pressure, request.piping_moment) if load]
    if (factor := max([concentration(request), *on_loads])) > 1 or request.borehole:
        detail = (
            f"The stress concentration of {factor:.3g} acts on the usage alone. A shallow crack at "
            "the notch grows faster than computed: add the notch's depth to the crack's, or raise rate_factor."
        )
        context.warn("concentration_not_on_crack", detail, "/borehole" if request.borehole else "/stress_concentration")
    if request.piping_moment and request.crack.orientation == "axial":
        detail = "A bending moment puts no stress across an axial crack, so it adds nothing to K."
        context.warn("load_without_effect", detail, "/piping_moment")
    if request.steady_membrane_mpa or request.pressure or request.piping_moment:
        yielding.warn_of_collapse(
            request.wall,
            request.crack,
            [_primary_load(request, extremes)],
            (last_size[0], last_size[1] if len(last_size) > 1 else math.inf),
            yielding.known_yield_mpa(request.material),
            "Check the last crack with flaw-assessment.",
            context,
            "/steady_membrane_mpa" if request.steady_membrane_mpa else "/crack",
        )


def warn(request: FatigueUsageRequest, growth: Growth, extremes: Extremes, context: Context) -> None:
    assert request.crack is not None
    assert request.growth_law is not None
    law, findings, sizes = request.growth_law, growth.findings, np.array(growth.sizes)
    aspects = sizes[:, 0] / sizes[:, -1]
    growth_laws.describe_law(law, context, material=request.material)
    growth_laws.warn_of_temperatures(law, extremes.coldest, extremes.hottest, context, material=request.material)
    _warn_of_what_it_misses(request, sizes[-1], extremes, context)
    growth_laws.warn_of_extrapolation(law, findings.lowest_read, findings.highest_read, context)
    if growth_laws.mechanics_law(law).ratio_rule == RatioRule.ELBER and findings.highest_ratio > ELBER_HIGHEST_RATIO:
        growth_laws.warn_of_stress_ratio(context)
    walls.describe_crack(request.wall, request.crack, context, sizes[-1, 0] / MM, (aspects.min(), aspects.max()))
    describe_residual_stress(request.wall, request.crack, request.material, request.residual_stress, context)
    if findings.max_closed_range > max(_TELLING_RANGE * findings.max_range, _LEAST_RANGE):
        context.warn(
            "closed_crack",
            f"Cycles with a range of up to {findings.max_closed_range:.3g} MPa m^0.5 were left out, as they keep the "
            "crack closed (Kmax <= 0). The least tension would make their whole range count: give "
            "steady_membrane_mpa or residual_stress, or use the strain_intensity law.",
            "/growth_law",
            "action" if findings.max_closed_range >= findings.max_range else "caution",
        )
    if request.crack.depth_mm >= (request.final_depth_mm or math.inf):
        walls.warn_of_no_life(context)
    if findings.largest_jump > _LARGEST_JUMP:
        detail = f"One swing adds {100 * findings.largest_jump:.3g} % to the crack. That is tearing, and not fatigue."
        context.warn("outside_validity", detail, "/growth_law")
    if growth.stop_reason == "validity_limit":
        detail = (
            f"The weight function ends at a depth of {sizes[-1, 0] / MM:.4g} mm, before the log does. "
            "The real crack goes on growing."
        )
        context.warn("outside_validity", detail, "/crack")


def site_crack(request: FatigueUsageRequest) -> SiteCrack | None:
    """Of a prepared request."""
    crack, law, residual, moment = request.crack, request.growth_law, request.residual_stress, request.piping_moment
    if crack is None or law is None:
        return None
    section, (depths_mm, stresses) = walls.section(request.wall, crack), residual_points(request.wall, residual)

    def in_wall(modes: WallModel, first_celsius: float) -> CrackedWall:
        return CrackedWall(
            modes,
            walls.crack_shape(request.wall, crack),
            growth_laws.mechanics_law(law, request.material),
            lambda celsius, _: growth_laws.heat_factor(law, request.material, np.maximum(celsius, -273.0)),
            request.steady_membrane_mpa or 0.0,
            (depths_mm * MM, stresses) if residual else None,
            times_rises=growth_laws.needs_rise_time(law),
            law_rise_time=growth_laws.named_rise_time(law),
            per_pressure=crack_stress(section, 0.0, 0.0, 1.0, None) if request.pressure else None,
            per_kelvin=crack_stress(section, 0.0, 0.0, None, moment_per_kelvin(moment) if moment else None),
            first_kelvins=first_celsius - moment.zero_at_temperature_c if moment else 0.0,
        )

    initial = np.array([crack.depth_mm * MM, walls.half_length(crack)][: 1 + isinstance(crack, SurfaceCrack)])
    return SiteCrack(section, in_wall, initial, (request.final_depth_mm or math.inf) * MM, bool(request.growth_rates))


def grown(
    request: FatigueUsageRequest, modes: WallModel, span: Survey, chunks: Chunks, history: History, context: Context
) -> CrackThroughHistory:
    """Through one whole log of temperatures, as version 0.1.0 called it."""
    crack = site_crack(request)
    assert crack is not None
    growth = grow(crack.in_wall(modes, span.first_fluid), crack.initial, crack.final_depth, span, chunks)
    warn(request, growth, Extremes(span.coldest, span.hottest), context)
    return crack_result(request, growth, history)


def crack_result(request: FatigueUsageRequest, growth: Growth, history: History) -> CrackThroughHistory:
    crack = request.crack
    assert crack is not None
    sizes = np.array(growth.sizes)
    added = (sizes - sizes[0]) / MM
    depths = crack.depth_mm + added[:, 0]
    lengths = crack.length_mm + 2 * added[:, 1] if isinstance(crack, SurfaceCrack) else None
    return CrackThroughHistory(
        stop_reason=growth.stop_reason,
        stopped_at=history.timestamp(growth.times[-1]),
        stopped_at_s=growth.times[-1],
        final_depth_mm=depths[-1],
        final_length_mm=None if lengths is None else lengths[-1],
        depth_growth_mm=added[-1, 0],
        max_delta_k_mpa_sqrt_m=growth.findings.max_range,
        growth=CrackSizeByTime(**columns(time_s=growth.times, depth_mm=depths, length_mm=lengths)),
    )


def rates_result(request: FatigueUsageRequest, held: HeldGrowth | None, span: Survey) -> GrowthRates | None:
    if held is None or span.end <= span.start:
        return None
    assert request.crack is not None
    # Rounding takes off what the change of units left, so that the ends read as they were given.
    depths = np.array([float(f"{depth / MM:.14g}") for depth in held.depths])
    rates = held.growth.reshape(len(held.growth), -1) / MM * YEAR_S / (span.end - span.start)
    rates[1:] *= 2
    deepening, *lengthening = np.minimum(rates, FASTEST_MM_PER_YEAR).tolist()
    return GrowthRates(
        depth_mm=np.repeat(depths, held.growth.shape[2]).tolist(),
        aspect_ratio=None if held.aspects is None else np.tile(held.aspects, len(depths)).tolist(),
        depth_mm_per_year=deepening,
        length_mm_per_year=lengthening[0] if lengthening else None,
    )
