"""The report of `growth-law-fit`."""

import math

from striation.analyses.core.presentation import Axis, KeyFigure, Plot, Presentation, Series, counted, number
from striation.analyses.inputs.specimens import uses_effective_range
from striation.analyses.presentations.agreement import predicted_against_measured
from striation.analyses.presentations.notch_crack_growth import STRAIN_INTENSITY
from striation_schemas.growth_law_fit import GrowthLawFitRequest, GrowthLawFitResult
from striation_schemas.notch_crack_growth import NotchStrainLaw


def present(request: GrowthLawFitRequest, result: GrowthLawFitResult) -> Presentation:
    plots = [_rates(request, result)] if result.rates.size_mm else []
    law = result.growth_law
    if law is None:
        return Presentation("The records do not determine a growth law; the warnings say why.", plots)

    if isinstance(law, NotchStrainLaw):
        form, coefficient = "C (ε√a)ᵐ", f"{number(law.coefficient_mm_per_cycle)} mm/cycle"
        units = "ε in % and a in mm"
    else:
        form, coefficient = (
            f"C {'(ΔKeff)' if law.type == 'elber' else 'ΔK'}ᵐ",
            f"{number(law.coefficient_m_per_cycle)} m/cycle",
        )
        units = "K in MPa√m"
    conclusion = (
        f"From {counted(len(result.specimens), 'specimen')}, da/dN = {form} with C = {coefficient} and "
        f"m = {number(law.exponent)}, for {units}."
    )
    if isinstance(law, NotchStrainLaw) and (edge := law.edge_zone):
        conclusion += f" From {number(edge.from_length_mm)} mm the exponent is {number(edge.exponent)}."

    figures = [KeyFigure("Coefficient", coefficient), KeyFigure("Exponent", number(law.exponent))]
    if interval := result.exponent_interval:
        figures.append(KeyFigure("Its 95 % interval", f"{number(interval.lower)} to {number(interval.upper)}"))
    if scatter := result.coefficient_scatter:
        factor = number(math.exp(scatter.log_sd))
        figures.append(KeyFigure("Scatter between specimens, one standard deviation", f"a factor of {factor}"))
    measured = [specimen.measured_cycles for specimen in result.specimens]
    predicted = [specimen.predicted_cycles for specimen in result.specimens]
    plots.append(predicted_against_measured([Series("Specimens", measured, predicted, "points")]))
    return Presentation(conclusion, plots, figures)


def _rates(request: GrowthLawFitRequest, result: GrowthLawFitResult) -> Plot:
    table = result.rates
    forces = table.strain_intensity_pct_sqrt_mm or table.delta_k_mpa_sqrt_m or []
    axis = STRAIN_INTENSITY
    if table.delta_k_mpa_sqrt_m:
        axis = Axis(f"{'Effective ' if uses_effective_range(request) else ''}ΔK (MPa√m)", logarithmic=True)
    series = [Series("Measured", forces, table.rate_mm_per_cycle, "points")]
    if result.growth_law:
        # In an edge zone the law differs from one strain range to the next, so each specimen gets its own stroke.
        x: list[float | None] = []
        y: list[float | None] = []
        for row, specimen in enumerate(table.specimen):
            gap = [None] if row and specimen != table.specimen[row - 1] else []
            x += [*gap, forces[row]]
            y += [*gap, table.fitted_rate_mm_per_cycle[row]]
        if not (isinstance(result.growth_law, NotchStrainLaw) and result.growth_law.edge_zone):
            ends = [forces.index(min(forces)), forces.index(max(forces))]
            x, y = [forces[end] for end in ends], [table.fitted_rate_mm_per_cycle[end] for end in ends]
        series.append(Series("Fit", x, y))
    return Plot("rate", "Rate against driving force", axis, Axis("Growth rate (mm/cycle)", logarithmic=True), series)
