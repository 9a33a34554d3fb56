"""The report of `notch-crack-growth`."""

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
from striation_schemas.notch_crack_growth import NotchCrackGrowthRequest, NotchCrackGrowthResult

STRAIN_INTENSITY = Axis("Strain intensity range (%√mm)", logarithmic=True)


def present(request: NotchCrackGrowthRequest, result: NotchCrackGrowthResult) -> Presentation:
    conclusion = (
        f"At a root strain range of {number(result.strain_range_pct)} %, the crack grows from "
        f"{number(request.initial_length_mm)} to {number(request.final_length_mm)} mm in "
        + counted(result.cycles, "cycle")
        + (f" ({counted(result.years, 'year')})." if result.years else ".")
    )
    if not result.cycles:
        conclusion = (
            f"The crack, {number(request.initial_length_mm)} mm long, is at or past its limit: no life is left."
        )
    elif result.strain_to_yield_ratio:
        conclusion += f" That strain is {number(result.strain_to_yield_ratio)} times the yield strain range."

    growth, lives = result.growth, result.life_against_strain_range
    figures = [KeyFigure("Life", counted(result.cycles, "cycle"))]
    length = [Series("Crack", growth.cycles, growth.length_mm)]
    life = [Series(f"To {number(request.final_length_mm)} mm", lives.strain_range_pct, lives.cycles)]
    if (edge := request.growth_law.edge_zone) and result.edge_zone_cycles and result.middle_zone_cycles:
        figures.append(KeyFigure("Before the edge zone", counted(result.middle_zone_cycles, "cycle")))
        figures.append(KeyFigure("In the edge zone", counted(result.edge_zone_cycles, "cycle")))
        length.append(horizontal_guide("Start of the edge zone", edge.from_length_mm, growth.cycles))
        life.append(Series(f"To {number(edge.from_length_mm)} mm", lives.strain_range_pct, lives.middle_zone_cycles))
    life.append(Series("This crack", [result.strain_range_pct], [result.cycles], "points"))
    plots = [
        Plot("growth", "Crack length against cycles", Axis("Cycles"), Axis("Surface length (mm)", minimum=0), length),
        Plot(
            "life-against-strain-range",
            "Life against strain range",
            Axis("Root strain range (%)", logarithmic=True),
            Axis("Life (cycles)", logarithmic=True),
            life,
        ),
        Plot(
            "rate",
            "Rate against driving force",
            STRAIN_INTENSITY,
            Axis("Growth rate (mm/cycle)", logarithmic=True),
            [Series("", growth.strain_intensity_pct_sqrt_mm, growth.rate_mm_per_cycle)],
        ),
        Plot(
            "normalized-growth",
            "Share of growth against share of life",
            Axis("Life ratio", minimum=0, maximum=1),
            Axis("Length ratio", minimum=0, maximum=1),
            [Series("", growth.life_ratio, growth.length_ratio)],
            caption="This curve is the same at every strain range.",
        ),
    ]
    return Presentation(conclusion, plots, figures)
