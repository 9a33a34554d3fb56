"""What the report of a log says of creep."""

from collections.abc import Callable, Sequence

from striation.analyses.core.presentation import Axis, KeyFigure, Plot, Series, counted, number, number_apart_from
from striation.analyses.inputs.log_creep import knee_of
from striation.analyses.presentations.damage_diagram import damage_diagram, straight
from striation_schemas.log_creep import CreepThroughHistory, LogCreep

_LEAST_DRAWN = 1e-9


def creep_plots(
    creep: LogCreep,
    result: CreepThroughHistory,
    usage: float,
    time_axis: Axis,
    scaled_times: Callable[[Sequence[float]], Sequence[float]],
) -> list[Plot]:
    """`usage` is the total with its prior, environmental if asked."""
    table, prior = result.damage_by_time, creep.prior_damage
    # On top of decades of prior damage, a log's own would be a level line.
    added = Series("", scaled_times(table.time_s), [damage - prior for damage in table.damage])
    axis = Axis(f"Creep damage added to {number(prior)}" if prior else "Creep damage", minimum=0)
    return [Plot("creep", "Creep damage so far", time_axis, axis, [added]), _envelope_plot(creep, result, usage)]


def _envelope_plot(creep: LogCreep, result: CreepThroughHistory, usage: float) -> Plot:
    x, y = _axis("Fatigue usage", usage), _axis("Creep damage", result.damage)
    now = f"Now: {number_apart_from(1, result.envelope_fraction)} of the envelope"
    series = [Series(now, straight([usage], x), straight([result.damage], y), "points")]
    end_usage, end_damage, years = result.usage_at_envelope, result.damage_at_envelope, result.years_to_envelope
    if years and end_usage is not None and end_damage is not None and result.envelope_fraction < 1:
        end = f"{counted(years, 'year')} from the log's start"
        path = straight([usage, end_usage], x), straight([result.damage, end_damage], y)
        series += [
            Series("If the log repeats", *path, group="path"),
            Series(end, path[0][-1:], path[1][-1:], "points", group="path"),
        ]
    remark = "The logarithmic axes bend its two straight sides."
    if min(usage, result.damage) < _LEAST_DRAWN:
        remark += " A value below an axis is drawn on its edge."
    return damage_diagram(knee_of(creep), x, y, series, remark)


def _axis(label: str, value: float) -> Axis:
    least = min(value / 10, 1e-3) if value >= _LEAST_DRAWN else 1e-5
    return Axis(label, logarithmic=True, minimum=least, maximum=2 * max(value, 1))


def creep_sentence(result: CreepThroughHistory) -> str:
    """With no space before it."""
    text = (
        f"The creep damage is {number_apart_from(1, result.damage)}, which with the usage makes "
        f"{number_apart_from(1, result.envelope_fraction)} of the creep-fatigue envelope"
    )
    if result.envelope_fraction >= 1:
        return f"{text}: no life is left."
    if result.years_to_envelope is None:
        return f"{text}; repeating the log adds next to nothing."
    return f"{text}; if the log repeats, that is reached {counted(result.years_to_envelope, 'year')} from its start."


def creep_figures(result: CreepThroughHistory) -> list[KeyFigure]:
    figures = [
        KeyFigure("Creep damage", number_apart_from(1, result.damage)),
        KeyFigure("Envelope fraction", number_apart_from(1, result.envelope_fraction)),
    ]
    if result.years_to_envelope is not None:
        figures.append(KeyFigure("Time to the envelope", counted(result.years_to_envelope, "year")))
    return figures
