"""The `flaw-assessment` kind, and the failure criterion that `crack-growth` shares with it."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from striation_schemas.base import Input, Output, Request, Table, refuse
from striation_schemas.loads import Pressure, ThermalLoad
from striation_schemas.walls import Crack, Stress, ThroughWallStress, Wall, WallMaterial

GoverningSection = Literal["cracked_section", "uncracked_hoop", "uncracked_axial"]


class FailureCriterion(Input):
    """The greatest primary loads that the component must carry, and its strength."""

    membrane_mpa: Stress = 0
    """Primary stress across the crack's plane that is uniform through the wall."""
    bending_mpa: Stress = 0
    """Primary stress on the cracked face that falls linearly to its opposite on the other face."""
    pressure_mpa: Pressure | None = None
    """Pressure in a pipe with closed ends."""
    bending_moment_kn_m: float | None = Field(None, ge=0, le=1e9)
    """Moment that bends a whole pipe and opens the crack."""
    yield_mpa: float = Field(ge=1, le=10_000)
    """Yield strength at temperature."""
    tensile_strength_mpa: float = Field(ge=1, le=10_000)
    """Tensile strength at temperature."""
    toughness_mpa_sqrt_m: float = Field(ge=0.1, le=10_000)
    """Fracture toughness."""
    structural_factor: float = Field(1, ge=1, le=100)
    """Multiplies the primary loads."""

    @model_validator(mode="after")
    def _hardens(self) -> Self:
        if self.tensile_strength_mpa < self.yield_mpa:
            raise refuse("tensile_strength_mpa", f"Give at least the yield strength, {self.yield_mpa:g} MPa")
        return self


class FlawAssessmentRequest(Request):
    """Whether a crack of a known size is acceptable, by the failure assessment diagram."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "wall": {"thickness_mm": 20},
                    "crack": {"shape": "surface", "depth_mm": 5, "length_mm": 25},
                    "failure": {
                        "membrane_mpa": 150,
                        "bending_mpa": 50,
                        "yield_mpa": 300,
                        "tensile_strength_mpa": 500,
                        "toughness_mpa_sqrt_m": 40,
                    },
                }
            ]
        }
    )

    wall: Wall
    """The plate or pipe."""
    crack: Crack
    """The crack to assess."""
    failure: FailureCriterion
    """The primary loads and the strength."""
    residual_stress: ThroughWallStress | None = None
    """A secondary stress: it adds to the toughness ratio, and not to the load ratio."""
    thermal_load: ThermalLoad | None = None
    """A transient whose largest K is secondary too."""
    material: WallMaterial | None = None
    """Required with a thermal load."""


class FailureDiagram(Table):
    """The edge of the acceptable region, ending at the load ratio's cut-off."""

    load_ratio: list[float]
    """Lr."""
    toughness_ratio: list[float]
    """The greatest acceptable Kr."""


class DepthLocus(Table):
    """Where a crack of the same shape would stand at other depths."""

    depth_mm: list[float]
    """Crack depth."""
    load_ratio: list[float]
    """Lr."""
    toughness_ratio: list[float]
    """Kr."""


class FlawAssessmentResult(Output):
    """Where the crack stands in the failure assessment diagram."""

    acceptable: bool
    """Whether it lies inside the diagram. False too where K cannot be computed."""
    toughness_ratio: float | None
    """Kr with the plasticity interaction, the larger of the two points; null beyond the weight function."""
    load_ratio: float
    """Lr, the reference stress over the yield strength."""
    governing_section: GoverningSection | None = None
    """What gives Lr: the cracked section, or the uncracked pipe under hoop stress or under axial stress and moment."""
    load_ratio_limit: float
    """The cut-off of Lr: flow stress over yield strength."""
    k_deepest_mpa_sqrt_m: float | None
    """K of all loads at the deepest point."""
    k_surface_mpa_sqrt_m: float | None
    """K of all loads at the surface point of a surface crack."""
    reserve_factor: float | None
    """The factor on the primary loads, beyond the structural factor, that brings failure; null with no such load."""
    critical_depth_mm: float | None
    """The depth at which a crack of this a/c fails; null where none within the weight function's range does."""
    diagram: FailureDiagram
    """The diagram."""
    locus: DepthLocus | None
    """The crack's place in it against depth."""
