"""A welded plate: its residual stress and its zones. Positions are distances from the centre line."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from striation_schemas.base import Input, refuse, require_equal_lengths, require_rising

_MAX_POINTS = 500
_CLOSEST_MM = 1e-6

PlatePosition = Annotated[float, Field(ge=0, le=50_000)]
Microstrain = Annotated[float, Field(ge=-50_000, le=50_000)]


def _require_apart(positions: list[float]) -> None:
    for index, position in enumerate(positions):
        before = positions[index - 1] if index else 0.0
        if 0 < position - before < _CLOSEST_MM:
            raise refuse(f"position_mm/{index}", f"Give a position at least {_CLOSEST_MM:g} mm beyond {before:g}")


class WeldStressProfile(Input):
    """Measured stresses in the load's direction, linear between the points."""

    type: Literal["profile"]
    """A measured profile."""
    position_mm: list[PlatePosition] = Field(min_length=2, max_length=_MAX_POINTS)
    """Rising from the centre line to the edge."""
    stress_mpa: list[Annotated[float, Field(ge=-5000, le=5000)]] = Field(min_length=2, max_length=_MAX_POINTS)
    """The residual stress of the uncracked plate; tension is positive."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "position_mm", "stress_mpa")
        require_rising(self, "position_mm")
        _require_apart(self.position_mm)
        return self


class WeldStrainGauges(Input):
    """Strains released by sectioning the plate. Residual tension releases a negative strain."""

    type: Literal["gauges"]
    """Gauge readings."""
    position_mm: list[PlatePosition] = Field(min_length=2, max_length=_MAX_POINTS)
    """Rising from the centre line to the edge."""
    released_microstrain: list[Microstrain] = Field(min_length=2, max_length=_MAX_POINTS)
    """The strain released in the load's direction."""
    transverse_released_microstrain: list[Microstrain] | None = Field(default=None, max_length=_MAX_POINTS)
    """The strain released across it. Without it the stress is taken as uniaxial."""
    poissons_ratio: float = Field(default=0.3, ge=0, le=0.5)
    """Poisson's ratio, for the transverse gauges. The default is that of steel."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "position_mm", "released_microstrain", "transverse_released_microstrain")
        require_rising(self, "position_mm")
        _require_apart(self.position_mm)
        return self


class AssumedYieldStress(Input):
    """Where nothing was measured: each zone's yield stress in tension, then an even compression that balances it."""

    type: Literal["assumed_yield"]
    """An assumed profile."""
    tension_half_width_mm: float = Field(ge=0.001, le=25_000)
    """Where the tension ends. The compression is as wide again, and beyond it the stress is zero."""


class BilinearCurve(Input):
    """Elastic up to the yield stress, then a straight line."""

    type: Literal["bilinear"]
    """A bilinear curve."""
    yield_mpa: float = Field(ge=1, le=1e6)
    """The yield stress."""
    tangent_modulus_mpa: float = Field(ge=0, le=1e6)
    """The slope beyond it, against total strain; at most Young's modulus."""
    tensile_strength_mpa: float | None = Field(default=None, ge=1, le=1e6)
    """Where the curve ends. Without it the line goes on for ever."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.tensile_strength_mpa is not None and self.tensile_strength_mpa <= self.yield_mpa:
            raise refuse("tensile_strength_mpa", f"Give a strength above the yield stress, {self.yield_mpa:g} MPa")
        return self


class TabulatedCurve(Input):
    """A measured curve: elastic up to its first stress above zero, then linear between its points."""

    type: Literal["table"]
    """A tabulated curve."""
    strain_pct: list[Annotated[float, Field(ge=0, le=1000)]] = Field(min_length=2, max_length=_MAX_POINTS)
    """Total strains, in per cent, rising."""
    stress_mpa: list[Annotated[float, Field(ge=0, le=1e6)]] = Field(min_length=2, max_length=_MAX_POINTS)
    """The stress at each strain, rising. The curve ends at the last."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "strain_pct", "stress_mpa")
        require_rising(self, "strain_pct")
        require_rising(self, "stress_mpa")
        if self.stress_mpa[-1] < 1:
            raise refuse("stress_mpa", "Give stresses in MPa, up to at least 1")
        return self


class WeldZone(Input):
    """A band of one metal, such as weld metal, heat-affected zone or base metal."""

    to_mm: float = Field(ge=0.001, le=50_000)
    """Where it ends. It starts where the one before it ends, and the last ends at the plate's edge."""
    curve: Annotated[BilinearCurve | TabulatedCurve, Field(discriminator="type")]
    """Its stress-strain curve."""


WeldResidualStress = Annotated[WeldStressProfile | WeldStrainGauges | AssumedYieldStress, Field(discriminator="type")]
