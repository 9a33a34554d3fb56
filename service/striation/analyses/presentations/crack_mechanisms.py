"""What the report of a crack's growth says of water, stress corrosion, stress profiles and the residual stress."""

import numpy as np

from striation.analyses.core.presentation import Axis, Plot, Series, horizontal_guide, number
from striation.analyses.inputs import law_types
from striation.analyses.inputs.load_types import profile_of, sustained_of
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult
from striation_schemas.residual_stress import ThroughWallStress

_DEPTH = Axis("Depth a (mm)", minimum=0)
_THROUGH_WALL = Axis("Depth from the cracked face (mm)", minimum=0), Axis("Stress (MPa)")
# More lines than these loads have could not be told apart.
_MOST_PROFILES = 4


def corrosion_plots(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[Plot]:
    if (table := result.stress_corrosion) is None:
        return []
    loads = [load for stage in (request, *(request.load_changes or [])) for load in stage.loads]
    laws = [sustained.law for load in loads if (sustained := sustained_of(load))]
    points = {"Deepest point": table.k_deepest_mpa_sqrt_m, "Surface point": table.k_surface_mpa_sqrt_m}
    has_grown = len(table.depth_mm) > 1
    series = [Series(label, table.depth_mm, k, "line" if has_grown else "points") for label, k in points.items() if k]
    if threshold := min(law.threshold_mpa_sqrt_m or 0 for law in laws):
        series.append(horizontal_guide("Threshold", threshold, [0, *table.depth_mm]))
    caption = ("The greatest of any sustained load. " if len(laws) > 1 else "") + (
        "It includes the residual stress." if request.residual_stress else ""
    )
    axes = _DEPTH, Axis("K (MPa√m)")
    plots = [Plot("sustained-k", "Stress intensity under sustained load", *axes, series, caption=caption.strip())]
    rates = {"Stress corrosion": table.corrosion_mm_per_year, "Fatigue": table.fatigue_mm_per_year}
    if has_grown and (series := [Series(label, table.depth_mm, rate) for label, rate in rates.items() if any(rate)]):
        axes = _DEPTH, Axis("Growth in depth (mm/year)", minimum=0)
        plots.append(Plot("growth-rate", "Rate of growth by mechanism", *axes, series))
    return plots


def water_plots(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[Plot]:
    """A built-in law for water has knees and factors that its request does not show."""
    table, effect = result.growth, request.growth_law and law_types.effect_of(request.growth_law)
    if not (effect and effect.reference and not effect.is_for_air and table.k_range_deepest_mpa_sqrt_m):
        return []
    cycles, depths, ranges = np.array([table.cycles, table.depth_mm, table.k_range_deepest_mpa_sqrt_m])
    grew = (np.diff(cycles) > 0) & (np.diff(depths) > 0)
    is_mixed = result.stress_corrosion or request.load_changes or request.logged_growth
    if is_mixed or not grew.any():
        return []
    rates = np.diff(depths)[grew] / np.diff(cycles)[grew]
    series = Series("", ((ranges[1:] + ranges[:-1]) / 2)[grew].tolist(), rates.tolist(), "points")
    axes = Axis("Largest ΔK (MPa√m)", logarithmic=True), Axis("Growth (mm/cycle)", logarithmic=True)
    caption = "At the deepest point, through the life, as the mean of all load events."
    return [Plot("growth-per-cycle", "Rate of growth in water", *axes, [series], caption=caption)]


def profile_plots(request: CrackGrowthRequest) -> list[Plot]:
    stages = [("", request.loads)]
    stages += [(f" from year {number(change.at_years, 4)}", change.loads) for change in request.load_changes or []]
    profiles = [
        (f"Load {index + 1}{when}", profile)
        for when, loads in stages
        for index, load in enumerate(loads)
        if (profile := profile_of(load))
    ]
    series = [
        Series(f"{name}, {end}", profile.depth_mm, stresses)
        for name, profile in profiles[:_MOST_PROFILES]
        for end, stresses in (("maximum", profile.max_mpa), ("minimum", profile.min_mpa))
    ]
    caption = f"The first {_MOST_PROFILES} of {len(profiles)} profiles." if len(profiles) > _MOST_PROFILES else ""
    return [Plot("load-profile", "Stress profile", *_THROUGH_WALL, series, caption=caption)] if series else []


def residual_stress_plots(residual: ThroughWallStress | None, result: CrackGrowthResult | None = None) -> list[Plot]:
    """Of a profile that the request names or relaxes, and so does not show by itself."""
    if residual is None or not (residual.name or residual.relaxation):
        return []
    series, caption = [Series(residual.name or "As given", residual.depth_mm or [], residual.stress_mpa or [])], ""
    if result and (relaxed := result.relaxed_residual_stress):
        series.append(Series("Relaxed", relaxed.depth_mm, relaxed.relaxed_mpa))
        caption = f"Relaxed by a membrane stress of {number(result.relaxing_stress_mpa or 0)} MPa."
    series.append(horizontal_guide("", 0, residual.depth_mm or []))
    return [Plot("residual-stress", "Residual stress", *_THROUGH_WALL, series, caption=caption)]
