"""A log's channels against time, and its worst events close up."""

from collections.abc import Sequence
from dataclasses import dataclass

from striation.analyses.core.presentation import Axis, Plot, Series, number
from striation.analyses.core.quantities import HOUR_S, YEAR_S
from striation_schemas.fatigue_usage import FatigueUsageRequest, FatigueUsageResult, UsageEvent

_SPANS = (("year", YEAR_S), ("day", 86_400.0), ("hour", HOUR_S), ("minute", 60.0), ("second", 1.0))


def _unit_for(duration_s: float) -> tuple[str, float]:
    return next((span for span in _SPANS if duration_s >= 3 * span[1]), _SPANS[-1])


@dataclass(frozen=True)
class Timeline:
    """The log's time in a unit that suits its length."""

    unit: str
    seconds: float
    axis: Axis

    @classmethod
    def of(cls, result: FatigueUsageResult) -> "Timeline":
        unit, seconds = _unit_for(result.duration_h * HOUR_S)
        return cls(
            unit, seconds, Axis(f"Time from {moment_of(result.start)} ({unit}s)" if result.start else f"Time ({unit}s)")
        )

    def scaled(self, times: Sequence[float]) -> list[float]:
        return [time / self.seconds for time in times]


def moment_of(timestamp: str) -> str:
    return timestamp[:19].replace("T", " ")


def when(timestamp: str | None, time_s: float) -> str:
    return moment_of(timestamp) if timestamp else f"{number(time_s)} s"


def when_worst(event: UsageEvent) -> str:
    if abs(event.start_stress_mpa) > abs(event.end_stress_mpa):
        return when(event.start, event.start_s)
    return when(event.end, event.end_s)


def channel_plots(request: FatigueUsageRequest, result: FatigueUsageResult, timeline: Timeline) -> list[Plot]:
    log, face = result.fluid_temperature, result.surface_temperature
    place = "Outer wall" if request.sensor and request.sensor.type == "outer_wall" else "Fluid"
    series = [Series(f"{place}, as logged" if face else "", timeline.scaled(log.time_s), log.temperature_c)]
    if face:
        series.append(Series("Wetted face", timeline.scaled(face.time_s), face.temperature_c))
    title = "Temperatures" if face else "Fluid temperature"
    plots = [Plot("temperature", title, timeline.axis, Axis("Temperature (°C)"), series)]
    if table := result.pressure:
        line = Series("", timeline.scaled(table.time_s), table.pressure_mpa)
        plots.append(Plot("pressure", "Pressure", timeline.axis, Axis("Gauge pressure (MPa)"), [line]))
    if result.flow:
        line = Series("", timeline.scaled(result.flow.time_s), result.flow.flow_kg_s)
        plots.append(Plot("flow", "Flow", timeline.axis, Axis("Flow (kg/s)"), [line]))
    return plots


def close_up_plots(result: FatigueUsageResult) -> list[Plot]:
    if (table := result.close_ups) is None:
        return []
    reach = max(map(abs, table.time_from_peak_s))
    unit, seconds = _unit_for(reach)
    plots = []
    for name, title, label, column in (
        ("close-up", "The worst events, close up", "Stress (MPa)", table.stress_mpa),
        ("close-up-temperature", "The wetted face in those events", "Temperature (°C)", table.surface_temperature_c),
    ):
        series = []
        for event in dict.fromkeys(table.event):
            rows = [row for row, each in enumerate(table.event) if each == event]
            times = [table.time_from_peak_s[row] / seconds for row in rows]
            series.append(Series(when_worst(result.events[event - 1]), times, [column[row] for row in rows]))
        plots.append(Plot(name, title, Axis(f"Time from the peak stress ({unit}s)"), Axis(label), series))
    return plots
