"""The result of the `fatigue-usage` kind."""

from typing import Literal

from striation_schemas.base import Output, Table
from striation_schemas.boreholes import BoreholeFactors
from striation_schemas.growth_rates import GrowthRates
from striation_schemas.log_creep import CreepThroughHistory
from striation_schemas.monitoring import (
    EventCloseUps,
    FlowByTime,
    PressureByTime,
    StressDifference,
    SurfaceTemperatureByTime,
    UsageByDifference,
)
from striation_schemas.usage_curves import CurveTable


class UsageEvent(Output):
    """One cycle or half cycle of the wetted face's stress."""

    start: str | None
    """Date and time of its first turning point; null if the log has no dates."""
    end: str | None
    """Date and time of its second turning point, or the log's end if it turns after that."""
    start_s: float
    """The first turning point in seconds: from the start of a log with dates, or as a log without them counts."""
    end_s: float
    """The second turning point."""
    start_stress_mpa: float
    """The stress at the first turning point; tension, which cooling causes, is positive."""
    end_stress_mpa: float
    """The stress at the second."""
    cycles: float
    """1, or 0.5."""
    stress_range_mpa: float
    """Elastic, and before the stress concentration."""
    plasticity_factor: float | None
    """Ke, if Sm was given."""
    stress_amplitude_mpa: float
    """As the curve is read: with the concentration, the ratio of moduli or the factor for temperature, and Ke."""
    usage: float
    """Its share of the life in air."""
    environmental_factor: float | None
    """Fen, if an environment was given."""


class UsageByTime(Table):
    """The usage so far. A cycle counts from its second turning point."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    usage: list[float]
    """In air."""
    environmental_usage: list[float] | None
    """If an environment was given."""


class SurfaceStressByTime(Table):
    """The outline of the wetted face's stress, with its extremes."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    stress_mpa: list[float]
    """Elastic, and before the stress concentration."""


class FluidTemperatureByTime(Table):
    """The outline of the log, with its extremes."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    temperature_c: list[float]
    """As the sensor gave it."""


class CrackSizeByTime(Table):
    """The crack through the log."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    depth_mm: list[float]
    """Depth a."""
    length_mm: list[float] | None
    """Length 2c of a surface crack."""


class CrackThroughHistory(Output):
    """What the log did to the crack."""

    stop_reason: Literal["end_of_history", "final_depth", "validity_limit"]
    """Why it stops. At `validity_limit` the weight function ends, and the real crack goes on."""
    stopped_at: str | None
    """The date and time of that; null if the log has no dates."""
    stopped_at_s: float
    """The same in seconds."""
    final_depth_mm: float
    """Its depth then."""
    final_length_mm: float | None
    """The length of a surface crack then."""
    depth_growth_mm: float
    """The final depth less the first."""
    depth_growth_if_steps_mm: float | None = None
    """The same if the large changes that fall within one sample were sudden. Null if there are none."""
    max_delta_k_mpa_sqrt_m: float
    """The largest range of K at any point of the front."""
    growth: CrackSizeByTime
    """Its size against time."""


class Silences(Table):
    """Each time of over a day that no log covers; with `other_history_ids`, also where a log has lost its readings."""

    start_s: list[float]
    """From `start`, or as logs without dates count."""
    end_s: list[float]
    """When the readings begin again."""


class Coverage(Output):
    """How much of `duration_h` the logs cover."""

    logged_h: float
    """All of it but the `silences`."""
    silences: Silences
    """A straight line joins the logs there, with no cycles."""
    silent_creep_damage: float | None = None
    """The part of the creep damage that accrued on those lines."""
    briefly_silent_h: float
    """Shorter silences, of over an hour and ten of the logs' mean intervals. They count as logged."""
    unsure_gaps_h: float = 0.0
    """With `other_history_ids`, long gaps of over a day in logs that are not evenly sampled. They count as logged."""


class FatigueUsageResult(Output):
    """The damage that the log did, with any earlier logs that it continues.

    Under pressure or a moment, each stress is the governing difference, divided by the thermal stress concentration.
    """

    usage: float
    """Miner's sum in air, with the residue as half cycles, and with `prior_usage`."""
    environmental_usage: float | None
    """The sum with each cycle times its Fen, if an environment was given."""
    usage_if_steps: float | None
    """The usage if the large changes that fall within one sample were sudden. Null if there are none."""
    environmental_usage_if_steps: float | None
    """The same for the environmental usage. Sudden strain has a lower Fen, so this can be the smaller."""
    usage_if_curve_extended: float | None = None
    """The usage in air if a table curve that ends before 1e7 cycles went on to 1e9. Null for any other curve."""
    repeating_usage: float | None = None
    """What each repetition of the log would add, with its residue closed; environmental, if there is an environment."""
    years_to_usage_one: float | None
    """From the first log's start and from `prior_usage`, at the rate of `repeating_usage`."""
    years_if_steps: float | None = None
    """The same if the large changes that fall within one sample were sudden. Null if there are none, or no damage."""
    stop_reason: Literal["usage_one", "no_damage"]
    """With `no_damage`, no cycle is above the curve's lowest amplitude, and the years are null."""
    max_stress_range_mpa: float
    """The largest range at the wetted face: elastic, and before the stress concentration."""
    max_stress_amplitude_mpa: float
    """The largest amplitude at which the curve was read."""
    max_linearised_range_mpa: float
    """The largest range Sn of the membrane plus bending stress."""
    damaging_cycles: float
    """The cycles that added to the usage."""
    start: str | None
    """Date and time of the log's first sample; null if it has no dates."""
    end: str | None
    """Date and time of its last sample."""
    duration_h: float
    """The time between them."""
    events: list[UsageEvent]
    """Up to 20 cycles, the most damaging first, and then the largest of those that did no damage."""
    usage_by_time: UsageByTime
    """The usage against time."""
    surface_stress: SurfaceStressByTime
    """The stress against time."""
    fluid_temperature: FluidTemperatureByTime
    """The log."""
    crack: CrackThroughHistory | None
    """If a crack was given."""
    borehole: BoreholeFactors | None = None
    """If a borehole was given."""
    governing_difference: StressDifference | None = None
    """That with the largest usage, and then the largest range. Null without `pressure` or `piping_moment`."""
    usage_by_difference: UsageByDifference | None = None
    """In air."""
    environmental_usage_by_difference: UsageByDifference | None = None
    """If an environment was given."""
    usage_on_other_side: float | None = None
    """Where the piping moment has the opposite sign; environmental, if there is an environment."""
    min_heat_transfer_w_m2k: float | None = None
    """The least film; null for a sensor on the outer wall."""
    max_heat_transfer_w_m2k: float | None = None
    """The greatest film."""
    min_surface_temperature_c: float | None = None
    """The coldest that the wetted face gets."""
    max_surface_temperature_c: float | None = None
    """The hottest that it gets."""
    resolution_s: float | None = None
    """Of a sensor on the outer wall. Swings with a period under six times this are damped."""
    creep: CreepThroughHistory | None = None
    """If it was asked for."""
    pressure: PressureByTime | None = None
    """The log's, if the request uses it."""
    flow: FlowByTime | None = None
    """The log's, if the request uses it."""
    surface_temperature: SurfaceTemperatureByTime | None = None
    """The wetted face against time, behind a sensor or a film that varies."""
    close_ups: EventCloseUps | None = None
    """The worst events, in detail."""
    fatigue_curve: CurveTable | None = None
    """The curve."""
    coverage: Coverage | None = None
    """The time that the logs cover, and the silences between them."""
    growth_rates: GrowthRates | None = None
    """If they were asked for: by the year of `coverage.logged_h`, with the residue closed."""
