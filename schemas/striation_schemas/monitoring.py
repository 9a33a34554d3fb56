"""The loads that act in a log beside the temperature, and what `fatigue-usage` returns of them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from striation_schemas.base import Input, Output, Table, refuse
from striation_schemas.growth_laws import Temperature
from striation_schemas.loads import Moment

Concentration = Annotated[float, Field(ge=1, le=100)]
StressDifference = Literal["hoop_radial", "axial_radial", "hoop_axial"]


class _Pressure(Input):
    stress_concentration: Concentration | None = None
    """Kp, on the stress of pressure; by default the request's own. A borehole's factor for pressure multiplies it."""


class LoggedPressure(_Pressure):
    """The log's own channel of pressure."""

    type: Literal["logged"]
    """Names this pressure."""


class ConstantPressure(_Pressure):
    """One pressure throughout. It makes no cycles, but a crack, creep and Gnielinski's film feel it."""

    type: Literal["constant"]
    """Names this pressure."""
    pressure_mpa: float = Field(ge=-0.101325, le=10_000)
    """Gauge."""


PipePressure = Annotated[LoggedPressure | ConstantPressure, Field(discriminator="type")]


class PipingMoment(Input):
    """The moment of a pipe that is held as it expands. It is in proportion to the wall's mean temperature."""

    bending_moment_kn_m: Moment
    """A positive moment pulls at the place that is assessed. The pipe's other side has the opposite sign."""
    at_temperature_c: Temperature
    """The mean temperature at which the moment is that."""
    zero_at_temperature_c: Temperature
    """The one at which it is zero, such as that at which the pipe was laid."""
    stress_concentration: Concentration | None = None
    """Km, on the moment's stress; by default the request's own. A borehole's factor for pressure multiplies it."""

    @model_validator(mode="after")
    def _has_a_slope(self) -> Self:
        if abs(self.at_temperature_c - self.zero_at_temperature_c) < 1:
            raise refuse("at_temperature_c", "Give a temperature at least 1 K from zero_at_temperature_c")
        return self


class UsageByDifference(Output):
    """The usage of each difference between two principal stresses at the bore, with any prior usage."""

    hoop_radial: float
    """Hoop less radial stress."""
    axial_radial: float
    """Axial less radial stress."""
    hoop_axial: float
    """Hoop less axial stress."""


class PressureByTime(Table):
    """The outline of the logged pressure, with its extremes."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    pressure_mpa: list[float]
    """Gauge."""


class FlowByTime(Table):
    """The outline of the logged flow, with its extremes."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    flow_kg_s: list[float]
    """As logged."""


class SurfaceTemperatureByTime(Table):
    """The outline of the wetted face's temperature, with its extremes."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    temperature_c: list[float]
    """Of the metal."""


class EventCloseUps(Table):
    """The wetted face round the greater stress of each of the first few `events`."""

    event: list[int]
    """Its place in `events`, from 1."""
    time_from_peak_s: list[float]
    """Negative before it."""
    stress_mpa: list[float]
    """Elastic, and before the stress concentration."""
    surface_temperature_c: list[float]
    """Of the metal."""
