"""The report of `weld-crack-growth`."""

import itertools

import numpy as np

from striation.analyses.core.presentation import Axis, Band, KeyFigure, Plot, Presentation, Series, counted, number
from striation_schemas.weld_crack_growth import (
    ResidualProfileTable,
    WeldCrackGrowthRequest,
    WeldCrackGrowthResult,
    WeldGrowthTable,
)

_HALF_LENGTH = Axis("Crack half-length (mm)")


def present(request: WeldCrackGrowthRequest, result: WeldCrackGrowthResult) -> Presentation:
    growth, comparison = result.growth, result.comparison
    lives = [
        Series("Relaxed residual stress", growth.cycles, growth.half_length_mm),
        Series("Elastic residual stress", comparison.elastic_residual_cycles, comparison.half_length_mm),
        Series("No residual stress", comparison.no_residual_cycles, comparison.half_length_mm),
    ]
    bands = [_scatter_band(growth, request.scatter_factor)] if request.scatter_factor and result.cycles else []
    intensities = [
        Series("Residual K, relaxed", growth.half_length_mm, growth.k_residual_mpa_sqrt_m),
        Series("Residual K, elastic", comparison.half_length_mm, comparison.k_elastic_residual_mpa_sqrt_m),
        Series("ΔK", growth.half_length_mm, growth.delta_k_mpa_sqrt_m),
        Series("Effective ΔK", growth.half_length_mm, growth.delta_k_effective_mpa_sqrt_m),
    ]
    plots = [
        Plot("growth", "Crack length against cycles", _cycles_axis(result), _HALF_LENGTH, lives, bands),
        _profiles(result.residual_profiles),
        Plot("stress-intensity", "Stress intensity against length", _HALF_LENGTH, Axis("K (MPa√m)"), intensities),
    ]
    if any(growth.rate_m_per_cycle):
        rates = [Series("", growth.half_length_mm, growth.rate_m_per_cycle)]
        rate = Axis("Growth rate (m/cycle)", logarithmic=True)
        plots.append(Plot("rate", "Growth rate against length", _HALF_LENGTH, rate, rates))
    figures = [
        KeyFigure("Life", _life(result.cycles)),
        KeyFigure("With elastic residual stress", _life(result.elastic_residual_cycles)),
        KeyFigure("With no residual stress", _life(result.no_residual_cycles)),
        KeyFigure("Peak residual stress", f"{number(result.peak_residual_stress_mpa)} MPa"),
    ]
    return Presentation(_conclusion(request, result), plots if result.cycles != 0 else [], figures)


def _life(cycles: float | None) -> str:
    return "Arrested" if cycles is None else counted(cycles, "cycle")


def _scatter_band(growth: WeldGrowthTable, factor: float) -> Band:
    """Between the lengths of a slower and a faster crack, each of which stops at the final length."""
    cycles = np.array(growth.cycles, dtype=float)
    along = np.union1d(cycles / factor, cycles * factor)
    slow, fast = (np.interp(along * pace, cycles, growth.half_length_mm).tolist() for pace in (1 / factor, factor))
    return Band(f"Scatter, a factor of {number(factor)}", along.tolist(), slow, fast)


def _cycles_axis(result: WeldCrackGrowthResult) -> Axis:
    """Cycles rise without bound towards an arrest, which would flatten every other curve."""
    lives = (result.upper_cycles or result.cycles, result.elastic_residual_cycles, result.no_residual_cycles)
    ending = [life for life in lives if life]
    return Axis("Cycles", minimum=0, maximum=1.5 * max(ending) if ending and None in lives else None)


def _conclusion(request: WeldCrackGrowthRequest, result: WeldCrackGrowthResult) -> str:
    start, reached = number(request.initial_half_length_mm), number(result.final_half_length_mm)
    if result.cycles is None:
        text = f"The crack is arrested at a half-length of {reached} mm."
        if result.no_residual_cycles:
            text += f" That rests on the residual stress: with none, the life is {_life(result.no_residual_cycles)}."
        return text
    if request.initial_half_length_mm >= request.final_half_length_mm:
        return f"At a half-length of {start} mm the crack is already at or past its limit: no life is left."
    if result.cycles == 0:
        return f"At a half-length of {start} mm the ligament cannot carry the peak load: no life is left."
    text = f"The crack grows from a half-length of {start} to {reached} mm in {counted(result.cycles, 'cycle')}"
    if result.years is not None:
        text += f" ({counted(result.years, 'year')})"
    if result.no_residual_cycles:
        text += f", {number(result.cycles / result.no_residual_cycles)} times the life with no residual stress"
    text += "."
    if result.stop_reason == "validity_limit":
        text += " There the net section reaches the end of its stress-strain curves."
    if result.lower_cycles and result.upper_cycles:
        text += f" The scatter band is {number(result.lower_cycles)} to {counted(result.upper_cycles, 'cycle')}."
    return text


def _profiles(table: ResidualProfileTable) -> Plot:
    rows = zip(table.half_length_mm, table.position_mm, table.stress_mpa, strict=True)
    series = []
    for length, profile in itertools.groupby(rows, key=lambda row: row[0]):
        _, positions, stresses = zip(*profile, strict=True)
        series.append(Series(f"a = {number(length)} mm" if length else "Uncracked", positions, stresses))
    return Plot(
        "residual-profiles",
        "Residual stress as the crack advances",
        Axis("Distance from the centre line (mm)", minimum=0),
        Axis("Residual stress (MPa)"),
        series,
        caption="Each curve starts at the tip of a crack of half-length a, with the load off.",
    )
