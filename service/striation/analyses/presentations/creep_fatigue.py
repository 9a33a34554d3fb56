"""The report of `creep-fatigue`."""

from striation.analyses.core.presentation import Axis, Band, KeyFigure, Plot, Presentation, Series, counted, number
from striation.analyses.presentations.damage_diagram import damage_diagram, knee_words
from striation_schemas.creep_fatigue import CreepFatigueRequest, CreepFatigueResult, DiercksLife, LinearDamageLife
from striation_schemas.creep_rupture import DamageEnvelope

METHOD_NAMES = {
    "diercks": "Modified Diercks",
    "partitioning": "Strain range partitioning",
    "linear_damage": "Linear damage",
    "universal_slopes": "Universal slopes",
}
_IN_A_SENTENCE = {
    "diercks": "the modified Diercks equation",
    "partitioning": "strain range partitioning",
    "linear_damage": "the linear damage rule",
    "universal_slopes": "universal slopes",
}
_LIFE = Axis("Life (cycles)", logarithmic=True)


def present(request: CreepFatigueRequest, result: CreepFatigueResult) -> Presentation:
    lives = {label: life.cycles for name, label in METHOD_NAMES.items() if (life := getattr(result, name))}
    plots = []
    if result.diercks:
        plots += [_against_strain(request, result.diercks), _against_hold(request, result.diercks)]
    if result.linear_damage:
        plots += [_damage_diagram(request, result.linear_damage), *_rupture_curve(request, result.linear_damage)]
    if len(lives) > 1 or not plots:
        methods = Axis("", categories=list(lives))
        bars = Series("", list(lives.values()), list(range(len(lives))), "bars")
        plots.append(Plot("methods", "Life by each method", Axis("Life (cycles)", minimum=0), methods, [bars]))
    figures = [
        KeyFigure(label, counted(cycles, "cycle") if cycles else "No prediction") for label, cycles in lives.items()
    ]
    if result.linear_damage:
        figures.append(KeyFigure("Knee (fatigue, creep)", knee_words(_knee(request))))
    return Presentation(_conclusion(request, result, len(lives)), plots, figures)


def _conclusion(request: CreepFatigueRequest, result: CreepFatigueResult, methods: int) -> str:
    hold_h = request.tension_hold_h + request.compression_hold_h
    conditions = (
        f"At {number(request.temperature_c)} °C, with a strain range of {number(request.strain_range_pct)} % and "
        + (f"{number(hold_h)} h of hold," if hold_h else "no hold,")
    )
    if result.cycles is None or result.shortest_method is None:
        return f"{conditions} Diercks's equation gives no meaningful life. That does not mean an endless one."
    text = f"{conditions} the life is {counted(result.cycles, 'cycle')} by {_IN_A_SENTENCE[result.shortest_method]}"
    text += f", the shortest of {methods} methods." if methods > 1 else "."
    if result.damage_fraction is not None:
        text += f" {number(100 * result.damage_fraction)} % of it is spent."
    if result.remaining_years is not None:
        text += f" That leaves {counted(result.remaining_years, 'year')}."
    if result.diercks and (other := result.diercks.other_hold_unit_cycles):
        unit = _other_unit(result.diercks)
        text += f" With the hold read in {unit}s, Diercks's equation gives {counted(other, 'cycle')}."
    return text


def _other_unit(life: DiercksLife) -> str:
    return "minute" if life.hold_time_unit == "hour" else "hour"


def _factor_of_two(along: list[float], cycles: list[float | None]) -> list[Band]:
    lower, upper = [life and life / 2 for life in cycles], [life and life * 2 for life in cycles]
    return [Band("Factor of 2", along, lower, upper)] if sum(life is not None for life in cycles) > 1 else []


def _against_strain(request: CreepFatigueRequest, life: DiercksLife) -> Plot:
    table = life.life_against_strain_range
    series = [Series("Modified Diercks", table.strain_range_pct, table.cycles)]
    if request.tension_hold_h + request.compression_hold_h:
        series.append(Series("With no hold", table.strain_range_pct, table.no_hold_cycles))
    if life.cycles:
        series.append(Series("This cycle", [request.strain_range_pct], [life.cycles], "points"))
    strain = Axis("Total strain range (%)", logarithmic=True)
    bands = _factor_of_two(table.strain_range_pct, table.cycles)
    return Plot("life-against-strain-range", "Life against strain range", strain, _LIFE, series, bands)


def _against_hold(request: CreepFatigueRequest, life: DiercksLife) -> Plot:
    table = life.life_against_hold_time
    series = [
        Series(f"Hold read in {life.hold_time_unit}s", table.hold_h, table.cycles),
        Series(f"Hold read in {_other_unit(life)}s", table.hold_h, table.other_hold_unit_cycles),
    ]
    if life.cycles and (hold_h := request.tension_hold_h + request.compression_hold_h):
        series.append(Series("This cycle", [hold_h], [life.cycles], "points"))
    return Plot(
        "life-against-hold-time",
        "Life against hold time",
        Axis("Hold time (h)", logarithmic=True),
        _LIFE,
        series,
        _factor_of_two(table.hold_h, table.cycles),
        caption="The paper reads the hold in hours. The unit of the original fit could not be checked.",
    )


def _damage_diagram(request: CreepFatigueRequest, life: LinearDamageLife) -> Plot:
    corner = _knee(request)
    fatigue, creep = (corner.fatigue, corner.creep) if corner else (0.5, 0.5)
    series = [
        Series("Damage path", [0, life.fatigue_damage], [0, life.creep_damage], group="path"),
        Series("Failure", [life.fatigue_damage], [life.creep_damage], "points", group="path"),
    ]
    if (spent := life.damage_fraction) is not None and spent <= 1:
        series.append(Series("Now", [spent * life.fatigue_damage], [spent * life.creep_damage], "points"))
    # A knee such as (0.1, 0.01) would be lost in the corner of the whole square.
    x = Axis("Fatigue damage", minimum=0, maximum=min(2 * max(fatigue, life.fatigue_damage), 1))
    y = Axis("Creep damage", minimum=0, maximum=min(2 * max(creep, life.creep_damage), 1))
    return damage_diagram(corner, x, y, series)


def _knee(request: CreepFatigueRequest) -> DamageEnvelope | None:
    return request.linear_damage.envelope if request.linear_damage else None


def _rupture_curve(request: CreepFatigueRequest, life: LinearDamageLife) -> list[Plot]:
    if (table := life.rupture_curve) is None:
        return []
    series = [
        Series("Rupture curve", table.hours, table.stress_mpa),
        Series("This cycle's peak stress", [life.rupture_time_at_peak_h], [life.peak_stress_mpa], "points"),
    ]
    hours, stress = Axis("Time to rupture (h)", logarithmic=True), Axis("Stress (MPa)", logarithmic=True)
    return [Plot("rupture-curve", f"Creep rupture at {number(request.temperature_c)} °C", hours, stress, series)]
