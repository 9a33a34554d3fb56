"""The wall, its material and its crack."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from striation_schemas.base import Input, Text, refuse, require_equal_lengths, require_rising

Depth = Annotated[float, Field(ge=1e-4, le=2_000)]
Stress = Annotated[float, Field(ge=-1e5, le=1e5)]
HeatTransfer = Annotated[float, Field(ge=1, le=1e7)]


class Wall(Input):
    """A plate or a pipe, wetted and cracked on one face and insulated on the other."""

    thickness_mm: float = Field(ge=0.1, le=2_000)
    """Wall thickness."""
    inner_radius_mm: float | None = Field(None, ge=0.1, le=1e9)
    """Makes the wall a pipe, wetted and cracked inside."""
    membrane_restraint: float = Field(0, ge=0, le=1)
    """Share of the mean thermal expansion that is prevented; in a pipe, along its axis. Kamaya uses 0."""
    bending_restraint: float = Field(1, ge=0, le=1)
    """Share of the thermal bending that is prevented. Kamaya uses 1, and a pipe must."""

    @model_validator(mode="after")
    def _is_a_pipe_or_a_plate(self) -> Self:
        if self.inner_radius_mm is not None and self.bending_restraint != 1:
            raise refuse("bending_restraint", "A pipe restrains its own bending: give 1, or leave this out")
        if self.inner_radius_mm is not None and self.inner_radius_mm < self.thickness_mm / 10:
            raise refuse("inner_radius_mm", f"Give at least a tenth of the thickness, {self.thickness_mm / 10:g} mm")
        return self


class WallMaterial(Input):
    """A named material, with any constant overridden; or, with no name, all five constants."""

    name: Text | None = None
    """A name from `/v1/materials`, such as `austenitic-stainless`."""
    volumetric_heat_capacity_j_m3k: float | None = Field(None, ge=1e5, le=1e8)
    """Density times specific heat."""
    thermal_conductivity_w_mk: float | None = Field(None, ge=0.1, le=2_000)
    """Thermal conductivity."""
    youngs_modulus_mpa: float | None = Field(None, ge=1_000, le=2e6)
    """Young's modulus."""
    poissons_ratio: float | None = Field(None, ge=0, le=0.5)
    """Poisson's ratio."""
    thermal_expansion_per_k: float | None = Field(None, ge=1e-8, le=1e-3)
    """Coefficient of linear expansion."""


class _Crack(Input):
    depth_mm: Depth
    """Depth a, from the wetted face."""
    orientation: Literal["axial", "circumferential"] | None = None
    """The direction of the crack's length. Required in a pipe, and refused in a plate."""


class EdgeCrack(_Crack):
    """A crack of one depth and endless length; in a pipe, a long axial crack or one all the way round."""

    shape: Literal["edge"]
    """Names this shape."""


class SurfaceCrack(_Crack):
    """A semi-elliptical crack."""

    shape: Literal["surface"]
    """Names this shape."""
    length_mm: float = Field(ge=1e-4, le=1e5)
    """Whole length 2c on the surface."""


Crack = Annotated[EdgeCrack | SurfaceCrack, Field(discriminator="shape")]


class ThroughWallStress(Input):
    """A residual stress across the crack's plane, straight between points."""

    depth_mm: list[Annotated[float, Field(ge=0, le=2_000)]] = Field(min_length=2, max_length=1_000)
    """Depths, rising from 0 to at least the deepest that the crack can get."""
    stress_mpa: list[Stress] = Field(min_length=2, max_length=1_000)
    """The stress at each depth; tension is positive."""

    @model_validator(mode="after")
    def _is_a_profile(self) -> Self:
        require_equal_lengths(self, "depth_mm", "stress_mpa")
        require_rising(self, "depth_mm")
        if self.depth_mm[0] != 0:
            raise refuse("depth_mm/0", "Start at the cracked face, with a depth of 0")
        return self
