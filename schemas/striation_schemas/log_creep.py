"""Creep damage through a plant log, and the envelope that it shares with fatigue."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from striation_schemas.base import Input, Output, Table, refuse, require_equal_lengths, require_rising
from striation_schemas.creep_rupture import CreepStress, LarsonMillerConstant, LarsonMillerRupture, MaterialRupture

_LEAST_FALL = 1e-4


class LarsonMillerTable(Input):
    """The parameter T (constant + log10 hours) against stress: straight in log stress, with the end lines extended."""

    type: Literal["larson_miller"]
    """A tabulated Larson-Miller curve."""
    constant: LarsonMillerConstant = 20.0
    """The Larson-Miller constant."""
    parameter_k: list[Annotated[float, Field(ge=5_000, le=60_000)]] = Field(min_length=2, max_length=200)
    """The parameter in kelvin (not in thousands), rising."""
    stress_mpa: list[CreepStress] = Field(min_length=2, max_length=200)
    """The stress that ruptures at each parameter, falling."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "parameter_k", "stress_mpa")
        require_rising(self, "parameter_k")
        for index, before in enumerate(self.stress_mpa[:-1], start=1):
            if self.stress_mpa[index] > (1 - _LEAST_FALL) * before:
                raise refuse(f"stress_mpa/{index}", f"Give a stress at least 0.01 % below the one before, {before:g}")
        return self


class LarsonMillerPolynomial(LarsonMillerRupture):
    """T (constant + log10 hours) = intercept + slope x + quadratic x^2 + cubic x^3, as in `creep-fatigue`.

    T is in kelvin, and x is log10(stress in MPa).
    """

    type: Literal["larson_miller_polynomial"]  # type: ignore[assignment]
    """A Larson-Miller line or curve. A calibration's curve may be pasted as it stands, and is stored with this type."""

    @classmethod
    def of(cls, curve: LarsonMillerRupture) -> Self:
        return cls.model_validate(curve.model_dump() | {"type": "larson_miller_polynomial"})


class CreepInteraction(Input):
    """The knee of the envelope, which runs from a creep damage of 1 through it to a usage of 1."""

    knee_usage: float = Field(ge=1e-4, lt=1)
    """Fatigue usage at the knee."""
    knee_damage: float = Field(ge=1e-4, lt=1)
    """Creep damage at the knee. The two sum to at most 1."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.knee_usage + self.knee_damage > 1 + 1e-9:
            raise refuse("", f"Give a knee that sums to at most 1; it sums to {self.knee_usage + self.knee_damage:g}")
        return self


LogRuptureCurve = Annotated[LarsonMillerTable | LarsonMillerPolynomial | MaterialRupture, Field(discriminator="type")]


class LogCreep(Input):
    """Creep of a pipe's wall under its pressure, at its mean temperature."""

    rupture_curve: LogRuptureCurve | None = None
    """The time to rupture. By default it is the named material's minimum curve."""
    stress_factor: float = Field(1.0, ge=0.1, le=10)
    """Multiplies the mean hoop stress, to allow for scatter or a weld."""
    ligament_efficiency: float | None = Field(None, ge=0.05, le=1)
    """The share of the wall that the holes leave, which divides the stress. Required with a borehole; otherwise 1."""
    interaction: CreepInteraction | None = None
    """The envelope's knee. By default it is the named material's; with neither, the envelope is a sum of 1."""
    prior_damage: float = Field(0.0, ge=0, le=100)
    """The creep damage before the first log."""

    @field_validator("rupture_curve", mode="before")
    @classmethod
    def _take_pasted_polynomial(cls, given: Any) -> Any:
        # A calibration's curve has the table's tag, and a union in OpenAPI can have only one model for each.
        curve = given.model_dump() if isinstance(given, LarsonMillerRupture) else given
        if not isinstance(curve, dict) or curve.get("type") != "larson_miller" or "parameter_k" in curve:
            return given
        return curve | {"type": "larson_miller_polynomial"} if curve.keys() & {"intercept_k", "slope_k"} else given


class CreepByTime(Table):
    """The creep damage so far."""

    time_s: list[float]
    """From the start of a log with dates, or as a log without them counts."""
    damage: list[float]
    """With the prior damage."""


class CreepThroughHistory(Output):
    """What creep has spent, alone and together with fatigue."""

    damage: float
    """The sum of time fractions, with the prior damage. Rupture is at 1."""
    max_temperature_c: float
    """The highest mean temperature of the wall."""
    max_stress_mpa: float
    """The greatest stress at which the rupture curve was read."""
    envelope_fraction: float
    """How far the usage and the damage, with their priors, lie from the origin towards the envelope, which is at 1."""
    years_to_envelope: float | None
    """From the log's start and the priors, if the log repeats. 0 if the priors reach it; null beyond 1e9 years."""
    years_to_damage_one: float | None
    """The same for creep alone."""
    usage_at_envelope: float | None
    """The usage after `years_to_envelope`."""
    damage_at_envelope: float | None
    """The creep damage after `years_to_envelope`."""
    damage_by_time: CreepByTime
    """The damage against time."""
