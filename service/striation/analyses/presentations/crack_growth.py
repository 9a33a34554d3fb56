"""The report of the `crack-growth` kind, after Figs. 12 and 13 of Kamaya."""

import numpy as np

from striation.analyses.core.presentation import (
    Axis,
    KeyFigure,
    Plot,
    Presentation,
    Series,
    counted,
    horizontal_guide,
    number,
)
from striation.analyses.inputs.load_types import effect_of
from striation.analyses.presentations.crack_mechanisms import (
    corrosion_plots,
    profile_plots,
    residual_stress_plots,
    water_plots,
)
from striation.analyses.presentations.properties import property_plots
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult, GrowthTable

_ENDS = {
    "final_depth": "Final depth",
    "arrested": "Arrest",
    "validity_limit": "Limit of the method",
    "failure": "Failure criterion",
}


def present(request: CrackGrowthRequest, result: CrackGrowthResult) -> Presentation:
    plots = [
        *_plots(request, result),
        *water_plots(request, result),
        *corrosion_plots(request, result),
        *profile_plots(request),
        *residual_stress_plots(request.residual_stress, result),
        *(property_plots(request.material) if _is_thermal(request, result) else []),
    ]
    conclusion = " ".join([_conclusion(request, result), *_changes(request, result), *_mechanisms(request, result)])
    return Presentation(conclusion, plots, _key_figures(request, result))


def _is_thermal(request: CrackGrowthRequest, result: CrackGrowthResult) -> bool:
    is_later = any(effect_of(load).fluid for change in request.load_changes or [] for load in change.loads)
    return is_later or any(load.temperature_change_k for load in result.loads)


def _is_logged(request: CrackGrowthRequest) -> bool:
    """The cycles of logs are not counted, so that only the years measure the life."""
    return any(stage.logged_growth for stage in (request, *(request.load_changes or [])))


def _change_years(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[float]:
    """Of the changes of load that the crack lives to see."""
    times = [change.at_years for change in request.load_changes or []]
    return [time for time in times if result.years is None or time <= result.years]


def _changes(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[str]:
    sentences = []
    if times := _change_years(request, result):
        first, last = number(times[0], 4), number(times[-1], 4)
        when = f"in year {first}" if len(times) == 1 else f"{len(times)} times, from year {first} to year {last}"
        ends = ", and the crack is past its limit under the new loads" if times[-1] == result.years else ""
        sentences.append(f"The loads change {when}{ends}.")
    elif request.load_changes:
        sentences.append(f"That is before the loads change, in year {number(request.load_changes[0].at_years, 4)}.")
    if measured := request.measured:
        depth = f"{number(measured.depth_mm, 4)} mm that was measured after {counted(measured.at_years, 'year')}"
        if result.rate_ratio is None:
            sentences.append(f"No factor on the growth rate explains the {depth}.")
        else:
            sentences.append(f"The {depth} takes {number(result.rate_ratio)} times the model's growth rate.")
    return sentences


def _life(request: CrackGrowthRequest, cycles: float | None, years: float | None) -> str:
    """Under sustained loads alone, years pass and no cycles do."""
    if years and (not cycles or _is_logged(request)):
        return counted(years, "year")
    return counted(cycles or 0, "cycle") + ("" if years is None else f" ({counted(years, 'year')})")


def _unrelaxed_life(request: CrackGrowthRequest, result: CrackGrowthResult) -> str:
    if result.elastic_residual_cycles is None:
        return "endless"
    bound = "at least " if result.elastic_residual_stop_reason == "validity_limit" else ""
    return bound + _life(request, result.elastic_residual_cycles, result.elastic_residual_years)


def _mechanisms(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[str]:
    sentences = []
    if (shares := result.growth_shares) and result.growth.cycles[-1]:
        sentences.append(f"Stress corrosion gives {number(100 * shares.stress_corrosion)} % of the growth.")
    if result.relaxed_residual_stress and result.elastic_residual_growth != result.growth:
        sentences.append(f"Without relaxation of the residual stress, the life is {_unrelaxed_life(request, result)}.")
    return sentences


def _has_gradient(result: CrackGrowthResult) -> bool:
    """Under a stress that is uniform already, the uniform-stress life is the life itself."""
    return result.uniform_stress_growth != result.growth


def _conclusion(request: CrackGrowthRequest, result: CrackGrowthResult) -> str:
    start, end = f"{number(request.crack.depth_mm, 4)} mm", f"{number(result.final_depth_mm, 4)} mm"
    if result.cycles is None:
        if end != start:
            return f"The crack grows from {start} to {end} and is arrested there, short of its limit."
        table = result.growth
        if table.length_mm and table.length_mm[-1] > table.length_mm[0]:
            return f"The crack stays {start} deep, lengthens to {number(table.length_mm[-1])} mm and is arrested."
        return f"The crack is arrested: it does not grow from {start} under these loads."
    if not (result.cycles or result.years):
        if result.stop_reason == "validity_limit":
            return f"The crack, {start} deep, is beyond the range of the method, so no life can be given."
        if result.stop_reason == "failure" and result.governing_section in ("uncracked_hoop", "uncracked_axial"):
            return "The pipe fails the criterion, and its uncracked wall gives the load ratio: no life is left."
        limit = "the failure criterion" if result.stop_reason == "failure" else "the final depth"
        return f"The crack, {start} deep, is already at or past {limit}: no life is left."

    life = _life(request, result.cycles, result.years)
    if result.stop_reason == "validity_limit":
        return (
            f"The crack reaches {end} after {life}. The range of the method ends there, short of the limit that was "
            "asked for, so this is a lower bound on the life."
        )
    reached = f"the failure criterion at a depth of {end}" if result.stop_reason == "failure" else end
    compared = result.life_ratio is not None and _has_gradient(result)
    ratio = f", {number(result.life_ratio or 0)} times the uniform-stress life" if compared else ""
    return f"The crack reaches {reached} after {life}{ratio}."


def _key_figures(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[KeyFigure]:
    figures = []
    if result.cycles or result.years or result.stop_reason in ("final_depth", "failure"):
        bound = ", at least" if result.stop_reason == "validity_limit" else ""
        if not result.years or (result.cycles and not _is_logged(request)):
            figures.append(KeyFigure(f"Life{bound}", counted(result.cycles or 0, "cycle")))
        if result.years is not None:
            figures.append(KeyFigure(f"In service{bound}", counted(result.years, "year")))
    figures.append(KeyFigure("Ends at", _ENDS[result.stop_reason]))
    figures.append(KeyFigure("Depth at the end", f"{number(result.final_depth_mm, 4)} mm"))
    if result.final_length_mm is not None:
        figures.append(KeyFigure("Length at the end", f"{number(result.final_length_mm)} mm"))
    if result.uniform_stress_cycles and _has_gradient(result) and not _is_logged(request):
        bound = ", at least" if result.uniform_stress_stop_reason == "validity_limit" else ""
        figures.append(KeyFigure(f"Uniform-stress life{bound}", counted(result.uniform_stress_cycles, "cycle")))
    if result.growth_shares:
        share = number(100 * result.growth_shares.stress_corrosion)
        figures.append(KeyFigure("Growth by stress corrosion", f"{share} %"))
    if result.relaxed_residual_stress:
        figures.append(KeyFigure("Life without relaxation", _unrelaxed_life(request, result)))
    if result.rate_ratio is not None:
        figures.append(KeyFigure("Measured over predicted rate", number(result.rate_ratio)))
    return figures


def _plots(request: CrackGrowthRequest, result: CrackGrowthResult) -> list[Plot]:
    growth = result.growth
    tables = {"As loaded": growth}
    if _has_gradient(result):
        tables["Uniform stress"] = result.uniform_stress_growth
    if result.relaxed_residual_stress and result.elastic_residual_growth:
        tables["Without relaxation"] = result.elastic_residual_growth
    in_years = result.stress_corrosion is not None or bool(request.load_changes) or _is_logged(request)

    def ages(table: GrowthTable) -> list[float]:
        return table.years if in_years and table.years else table.cycles

    lives, own = [ages(table)[-1] for table in tables.values() if ages(table)[-1] > 0], ages(growth)
    # A crack slows down for ever as it nears its arrest, which on a linear axis would hide all of its growth.
    creeps = result.cycles is None and len(own) > 2 and own[-1] > 30 * own[-2]
    is_wide = bool(lives) and (creeps or max(lives) > 30 * min(lives))
    age = Axis("Years" if in_years else "Cycles", logarithmic=is_wide and own[-1] > 0, minimum=None if is_wide else 0)

    depths = [Series(label, ages(table), table.depth_mm) for label, table in tables.items()]
    if request.final_depth_mm is not None:
        along = [count for table in tables.values() for count in ages(table) if count or not age.logarithmic]
        depths.append(horizontal_guide("Final depth", request.final_depth_mm, along if lives else [0, 1]))
    if result.stop_reason != "final_depth":
        depths.append(Series(_ENDS[result.stop_reason], own[-1:], growth.depth_mm[-1:], "points"))
    if times := _change_years(request, result):
        depths.append(Series("Change of load", times, np.interp(times, own, growth.depth_mm).tolist(), "points"))
    caption = (
        "Uniform stress: each load's surface stress acting through the whole wall." if _has_gradient(result) else ""
    )
    plots = [Plot("crack-depth", "Crack depth", age, Axis("Depth a (mm)", minimum=0), depths, caption=caption)]

    if growth.aspect_ratio and lives:
        shapes = [Series(label, ages(table), table.aspect_ratio or []) for label, table in tables.items()]
        plots.append(Plot("aspect-ratio", "Crack shape", age, Axis("Depth over half-length, a/c", minimum=0), shapes))
    if growth.k_range_deepest_mpa_sqrt_m and len(growth.cycles) > 1:
        points = {
            "Deepest point": growth.k_range_deepest_mpa_sqrt_m,
            "Surface point": growth.k_range_surface_mpa_sqrt_m,
        }
        plots.append(
            Plot(
                "k-range",
                "Range of stress intensity",
                Axis("Depth a (mm)", minimum=0),
                Axis("ΔK (MPa√m)", minimum=0),
                [Series(label, growth.depth_mm, ranges) for label, ranges in points.items() if ranges],
                caption="The largest of any cycle." if len(request.loads) > 1 else "",
            )
        )
    if growth.length_mm and lives:
        lengths = [Series(label, ages(table), table.length_mm or []) for label, table in tables.items()]
        plots.append(Plot("crack-length", "Crack length", age, Axis("Length 2c (mm)", minimum=0), lengths))
    return plots
