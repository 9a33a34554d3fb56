"""`weld-crack-growth`: a centre crack that grows through weld residual stress."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from striation_schemas.base import Output, Request, Table, refuse
from striation_schemas.growth_laws import ElberLaw, TableLaw
from striation_schemas.welds import WeldResidualStress, WeldZone


class WeldCrackGrowthRequest(Request):
    """A plate with a through crack at its centre, and a residual stress that is symmetric about it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "label": "The curves and the growth law are illustrative",
                    "width_mm": 130,
                    "initial_half_length_mm": 5,
                    "final_half_length_mm": 35,
                    "stress_range_mpa": 98,
                    "stress_ratio": 0.05,
                    "youngs_modulus_mpa": 193000,
                    "residual_stress": {"type": "assumed_yield", "tension_half_width_mm": 23},
                    "zones": [
                        {"to_mm": 23, "curve": {"type": "bilinear", "yield_mpa": 400, "tangent_modulus_mpa": 2500}},
                        {"to_mm": 65, "curve": {"type": "bilinear", "yield_mpa": 260, "tangent_modulus_mpa": 2500}},
                    ],
                    "growth_law": {"type": "elber", "coefficient_m_per_cycle": 2e-11, "exponent": 3},
                }
            ]
        }
    )

    width_mm: float = Field(ge=1, le=100_000)
    """The plate's whole width."""
    initial_half_length_mm: float = Field(ge=0.001, le=50_000)
    """Half the crack's length, now."""
    final_half_length_mm: float = Field(ge=0.001, le=50_000)
    """The half-length at which the life ends."""
    stress_range_mpa: float = Field(ge=0.01, le=10_000)
    """The range of the gross stress."""
    stress_ratio: float = Field(ge=-10, le=0.99)
    """The least gross stress over the greatest."""
    youngs_modulus_mpa: float = Field(ge=1e3, le=1e6)
    """Young's modulus of every zone."""
    residual_stress: WeldResidualStress
    """The residual stress before the plate was cracked."""
    zones: list[WeldZone] = Field(min_length=1, max_length=200)
    """The metals, from the centre line to the edge."""
    growth_law: Annotated[ElberLaw | TableLaw, Field(discriminator="type")]
    """The rate against the effective range, measured with no residual stress. A table is always read on that range."""
    scatter_factor: float | None = Field(default=None, ge=1, le=1000)
    """The factor on the rate, either way, that gives the band of lives."""
    cycles_per_year: float | None = Field(default=None, ge=1e-6, le=1e10)
    """Cycles in a year of service, for the life in years."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        edge = self.width_mm / 2
        if self.initial_half_length_mm >= 0.999 * edge:
            raise refuse("initial_half_length_mm", f"Give a half-length below 99.9 % of half the width, {edge:g} mm")
        if self.final_half_length_mm > 0.999 * edge:
            raise refuse("final_half_length_mm", f"Give at most 99.9 % of half the width, {edge:g} mm")
        for index in range(1, len(self.zones)):
            if self.zones[index].to_mm <= (before := self.zones[index - 1].to_mm):
                raise refuse(f"zones/{index}/to_mm", f"Give an end beyond that of the zone before it, {before:g} mm")
            if before >= edge:
                raise refuse(f"zones/{index - 1}/to_mm", f"Only the last zone may reach the edge, at {edge:g} mm")
        if self.zones[-1].to_mm < edge * (1 - 1e-9):
            raise refuse(
                f"zones/{len(self.zones) - 1}/to_mm", f"Give zones that cover the plate: end the last at {edge:g} mm"
            )
        return self


class WeldGrowthTable(Table):
    """The crack as it grows. Where the metal or the stress jumps, the row holds the values just beyond the jump."""

    half_length_mm: list[float]
    """Half the crack's length."""
    cycles: list[float | None]
    """Cycles from the initial length; null at an arrest."""
    k_residual_mpa_sqrt_m: list[float]
    """K of the relaxed and redistributed residual stress."""
    residual_stress_ratio: list[float | None]
    """Kmin / Kmax with that K added to both; null where Kmax is not positive."""
    delta_k_mpa_sqrt_m: list[float]
    """The range of K."""
    delta_k_effective_mpa_sqrt_m: list[float]
    """Elber's effective range."""
    rate_m_per_cycle: list[float]
    """The growth rate."""


class WeldComparisonTable(Table):
    """The two simpler predictions. Cycles are null from an arrest on."""

    half_length_mm: list[float]
    """Half the crack's length."""
    no_residual_cycles: list[float | None]
    """Cycles with no residual stress."""
    elastic_residual_cycles: list[float | None]
    """Cycles with a residual stress that never relaxes."""
    k_elastic_residual_mpa_sqrt_m: list[float]
    """K of that residual stress."""


class ResidualProfileTable(Table):
    """Profiles of the residual stress, one after another. Each runs from its crack's tip to the edge."""

    half_length_mm: list[float]
    """The half-length of the crack that the row belongs to; 0 for the uncracked plate."""
    position_mm: list[float]
    """The distance from the centre line."""
    stress_mpa: list[float]
    """The residual stress, with the load off."""


class WeldCrackGrowthResult(Output):
    """The life, beside the two predictions that Shibata and Kawamura argue against."""

    cycles: float | None
    """Cycles from the initial half-length to where the growth stops; null for an arrested crack."""
    years: float | None
    """The same at `cycles_per_year`."""
    stop_reason: Literal["final_length", "arrested", "validity_limit"]
    """`validity_limit`: the net section's stress reached the end of its stress-strain curves."""
    final_half_length_mm: float
    """Where the growth stops."""
    lower_cycles: float | None
    """The life at `scatter_factor` times the rate."""
    upper_cycles: float | None
    """The life at the rate over `scatter_factor`."""
    no_residual_cycles: float | None
    """The life with no residual stress, which is unsafe in a tensile field; null if that crack is arrested."""
    elastic_residual_cycles: float | None
    """The life with a residual stress that never relaxes, usually too severe; null if that crack is arrested."""
    peak_residual_stress_mpa: float
    """The greatest stress of the initial profile."""
    net_section_yield_half_length_mm: float | None
    """The half-length from which the peak load yields the whole ligament; null if the crack does not get there."""
    growth: WeldGrowthTable
    """The crack as it grows."""
    comparison: WeldComparisonTable
    """The two simpler predictions as they grow."""
    residual_profiles: ResidualProfileTable
    """The residual stress at several crack lengths."""
