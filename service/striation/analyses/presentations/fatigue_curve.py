"""The report of the `fatigue-curve` kind, after Fig. 16 of Kamaya."""

from striation.analyses.core.presentation import Axis, KeyFigure, Plot, Presentation, Series, counted, number
from striation_schemas.fatigue_curve import FatigueCurveRequest, FatigueCurveResult

_BASES = {"best_fit": "best-fit", "design": "design"}
_MOST_MARKERS = 30


def present(request: FatigueCurveRequest, result: FatigueCurveResult) -> Presentation:
    curve = result.curve
    rows = sorted(set(zip(curve.strain_range_pct, curve.stress_amplitude_mpa, curve.cycles, strict=True)))
    strains, amplitudes, lives = zip(*rows, strict=True)
    ends = [f"{counted(cycles, 'cycle')} at a strain range of {number(strain)} %" for strain, _, cycles in rows[:1]]
    ends += [f"{counted(cycles, 'cycle')} at {number(strain)} %" for strain, _, cycles in rows[1:][-1:]]
    conclusion = f"On the {_BASES[request.basis]} basis the life is {' and '.join(ends)}."
    if not any(lives):
        return Presentation("The initial crack is at or past the final depth: no life is left at any strain.")
    figures = [
        KeyFigure("Crack grows", f"{number(result.damage.depth_mm[0])} to {number(result.damage.depth_mm[-1])} mm"),
        KeyFigure("Factor on the growth rate", number(request.rate_factor or 1)),
    ]
    damage = [Series("At any strain", result.damage.depth_mm, result.damage.damage_fraction)]
    if request.measured_depth_mm is not None and result.damage_fraction is not None:
        spent = f"{number(100 * result.damage_fraction)} %"
        conclusion += f" A crack {number(request.measured_depth_mm, 4)} mm deep has spent {spent} of that life."
        figures.append(KeyFigure("Life spent", spent))
        damage.append(Series("Measured crack", [request.measured_depth_mm], [result.damage_fraction], "points"))

    def against_life(name: str, title: str, label: str, values: tuple[float, ...]) -> Plot:
        series = Series("", lives, values, "marked_line" if len(rows) <= _MOST_MARKERS else "line")
        return Plot(name, title, Axis("Life (cycles)", logarithmic=True), Axis(label, logarithmic=True), [series])

    plots = [
        against_life("strain-life", "Strain against life", "Strain range (%)", strains),
        against_life("stress-life", "Stress against life", "Stress amplitude at 195 GPa (MPa)", amplitudes),
        Plot(
            "damage",
            "Damage against crack depth",
            Axis("Crack depth (mm)", minimum=0),
            Axis("Share of the life that is spent", minimum=0),
            damage,
        ),
    ]
    return Presentation(conclusion, plots, figures)
