"""The loads on a cracked wall."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from striation_schemas.base import Input, refuse, require_equal_lengths, require_rising
from striation_schemas.growth_laws import Coefficient, Duration, Exponent, Temperature, Threshold
from striation_schemas.residual_stress import ProfileDepths, ProfileStresses, require_profile
from striation_schemas.walls import HeatTransfer, Stress

Pressure = Annotated[float, Field(ge=0, le=10_000)]
Moment = Annotated[float, Field(ge=-1e9, le=1e9)]
CorrosionLawName = Literal["mrp-55", "mrp-115", "nureg-0313"]

MOST_HOURS_A_YEAR = 8_784


class _Cycle(Input):
    min: float
    max: float

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.max < self.min:
            raise refuse("max", f"Give at least the minimum, {self.min:g}")
        return self


class StressCycle(_Cycle):
    """The two ends of a stress cycle, in MPa; tension is positive."""

    min: Stress
    """The lower end."""
    max: Stress
    """The upper end."""


class PressureCycle(_Cycle):
    """The two ends of a cycle of gauge pressure, in MPa."""

    min: Pressure
    """The lower end."""
    max: Pressure
    """The upper end."""


class MomentCycle(_Cycle):
    """The two ends of a cycle of bending moment, in kN m; a positive moment opens the crack."""

    min: Moment
    """The lower end."""
    max: Moment
    """The upper end."""


class LoadProfile(Input):
    """The stress across the crack's plane in the uncracked wall, as a finite-element model gives it.

    It is straight between points. At any depth the two ends of the cycle may be in either order.
    """

    depth_mm: ProfileDepths
    """Depths, rising from 0 to at least the deepest that the crack can get, and best to the other face."""
    min_mpa: ProfileStresses
    """The stress at each depth while the load's other stresses are at their minimum; tension is positive."""
    max_mpa: ProfileStresses
    """The same while they are at their maximum."""

    @model_validator(mode="after")
    def _is_a_profile(self) -> Self:
        require_profile(self, "min_mpa", "max_mpa")
        return self


class _Load(Input):
    cycles_per_year: float | None = Field(None, ge=1e-9, le=1e12)
    """How often the load occurs. It gives the life in years, and is required where there are several loads."""
    not_in_logs: bool | None = None
    """For a component with `monitoring`: `true` if its logs cannot show this load, as with vibration, so that it acts
    beside them. It changes nothing in an analysis."""


class _ThermalLoad(_Load):
    heat_transfer_w_m2k: HeatTransfer
    """Heat transfer coefficient between the fluid and the wall."""
    steady_membrane_mpa: Stress = 0
    """A membrane stress that acts throughout the transient."""
    steady_pressure_mpa: Pressure | None = None
    """In a pipe, a pressure that acts throughout the transient."""
    steady_bending_moment_kn_m: Moment | None = None
    """In a pipe, a bending moment that acts throughout the transient; positive opens the crack."""


class ThermalRamp(_ThermalLoad):
    """The fluid's temperature changes steadily, once, and returns infinitely slowly."""

    type: Literal["thermal_ramp"]
    """Names this load."""
    rise_time_s: Duration
    """How long the change takes; 0 is a step."""
    temperature_change_k: float | None = Field(None, ge=-2_000, le=2_000)
    """The change; cooling is negative, and puts the wetted face in tension."""
    peak_surface_stress_mpa: Stress | None = None
    """In place of the change, the peak thermal stress that it causes on the wetted face."""
    initial_temperature_c: Temperature | None = None
    """The temperature before the change, for a growth law that depends on temperature."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.temperature_change_k is None) == (self.peak_surface_stress_mpa is None):
            raise refuse("temperature_change_k", "Give either temperature_change_k or peak_surface_stress_mpa")
        start = self.initial_temperature_c
        if start is not None and start + (self.temperature_change_k or 0) < -273:
            raise refuse("temperature_change_k", "Give a change that ends above absolute zero")
        return self


class ThermalHistory(_ThermalLoad):
    """The fluid's temperature through one event. The wall starts at the first value, and settles at the last."""

    type: Literal["thermal_history"]
    """Names this load."""
    time_s: list[Annotated[float, Field(ge=-1e10, le=1e10)]] = Field(min_length=2, max_length=2_000)
    """Times, rising by at least a microsecond. A longer record belongs in `fatigue-usage`."""
    fluid_temperature_c: list[Temperature] = Field(min_length=2, max_length=2_000)
    """The temperature at each time; it is straight between them."""

    @model_validator(mode="after")
    def _is_a_history(self) -> Self:
        require_equal_lengths(self, "time_s", "fluid_temperature_c")
        require_rising(self, "time_s")
        for index in range(1, len(self.time_s)):
            if self.time_s[index] - self.time_s[index - 1] < 0.999e-6:
                raise refuse(f"time_s/{index}", "Give a time at least 1e-6 s after the one before it")
        if max(self.fluid_temperature_c) - min(self.fluid_temperature_c) < 1e-6:
            raise refuse("fluid_temperature_c", "Give temperatures that change")
        return self


class _IsothermalLoad(_Load):
    temperature_c: Temperature | None = None
    """Metal temperature, for a growth law that depends on it."""
    rise_time_s: Duration | None = None
    """Time for which the load rises, for a growth law that depends on it."""


class MechanicalLoad(_IsothermalLoad):
    """Stresses that cycle in phase: all are at their minimum together, and at their maximum together."""

    type: Literal["mechanical"]
    """Names this load."""
    membrane_mpa: StressCycle | None = None
    """Stress across the crack's plane that is uniform through the wall."""
    bending_mpa: StressCycle | None = None
    """Stress on the cracked face that falls linearly to its opposite on the other face."""
    pressure_mpa: PressureCycle | None = None
    """Pressure in a pipe with closed ends. It acts on the crack's faces too."""
    bending_moment_kn_m: MomentCycle | None = None
    """Moment that bends a whole pipe, with the crack where its stress is greatest."""
    profile: LoadProfile | None = None
    """A primary stress of any course through the wall, which adds to the others."""

    @model_validator(mode="after")
    def _has_a_stress(self) -> Self:
        if not (self.membrane_mpa or self.bending_mpa or self.pressure_mpa or self.bending_moment_kn_m or self.profile):
            raise refuse("membrane_mpa", "Give membrane_mpa, bending_mpa, pressure_mpa, bending_moment_kn_m or profile")
        return self


class StrainLoad(_IsothermalLoad):
    """A uniform, fully reversed strain, which acts as a stress of 195 GPa times it."""

    type: Literal["strain"]
    """Names this load."""
    strain_range_pct: float = Field(gt=0, le=50)
    """The whole range, in per cent."""


class CorrosionLaw(Input):
    """Stress corrosion, da/dt = C exp(-Q / R (1 / T - 1 / Tref)) (K - threshold)^n, with K in MPa m^0.5.

    Give a name, or your own constants. A constant beside a name overrides it.
    """

    name: CorrosionLawName | None = None
    """`mrp-55`: Alloy 600 in a PWR. `mrp-115`: Alloy 182 in a PWR. `nureg-0313`: sensitised stainless in a BWR."""
    coefficient_m_per_s: Coefficient | None = None
    """C. Required without a name."""
    exponent: Exponent | None = None
    """n. Required without a name."""
    threshold_mpa_sqrt_m: Threshold | None = None
    """The K up to which nothing grows. Without a name, the default is 0."""
    activation_energy_kj_mol: float | None = Field(None, ge=0, le=500)
    """Q. Without a name, the default is 0: the constants are those of the load's own temperature."""
    reference_temperature_c: float | None = Field(None, ge=0, le=2_000)
    """Tref, at which C holds. Without a name, it goes with Q."""
    rate_factor: float = Field(1, ge=1e-6, le=1e6)
    """Multiplies the growth rate, as a margin or to carry its scatter."""

    @model_validator(mode="after")
    def _has_its_constants(self) -> Self:
        if self.name is not None:
            return self
        for field in ("coefficient_m_per_s", "exponent"):
            if getattr(self, field) is None:
                raise refuse(field, "Give this, or the name of a law")
        if self.activation_energy_kj_mol and self.reference_temperature_c is None:
            raise refuse("reference_temperature_c", "Give the temperature at which the coefficient holds")
        if self.activation_energy_kj_mol is None and self.reference_temperature_c is not None:
            raise refuse("activation_energy_kj_mol", "Give this with a reference temperature; 0 ignores temperature")
        return self


class SustainedLoad(Input):
    """All the stresses that act together in one state of service. With the residual stress they corrode the crack."""

    type: Literal["sustained"]
    """Names this load."""
    membrane_mpa: Stress = 0
    """Stress across the crack's plane that is uniform through the wall."""
    bending_mpa: Stress = 0
    """Stress on the cracked face that falls linearly to its opposite on the other face."""
    pressure_mpa: Pressure | None = None
    """Pressure in a pipe with closed ends. It acts on the crack's faces too."""
    bending_moment_kn_m: Moment | None = None
    """Moment that bends a whole pipe; positive opens the crack."""
    temperature_c: Temperature
    """Metal temperature."""
    hours_per_year: float = Field(ge=0, le=MOST_HOURS_A_YEAR)
    """How long this state lasts in each year."""
    law: CorrosionLaw
    """The growth with time."""

    @property
    def cycles_per_year(self) -> float:
        """It adds nothing to the count of load events."""
        return 0.0


ThermalLoad = Annotated[ThermalRamp | ThermalHistory, Field(discriminator="type")]
Load = Annotated[
    ThermalRamp | ThermalHistory | MechanicalLoad | StrainLoad | SustainedLoad, Field(discriminator="type")
]
