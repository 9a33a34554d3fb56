"""The `fatigue-curve` kind."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from striation_schemas.base import Output, Request, Table
from striation_schemas.growth_laws import Coefficient, Exponent
from striation_schemas.walls import Depth


class FatigueCurveRequest(Request):
    """A strain-life curve for stainless steel, from the growth of a small surface crack under uniform strain."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"basis": "design", "strain_range_pct": [0.6, 1.2], "measured_depth_mm": 1}]}
    )

    basis: Literal["best_fit", "design"] = "design"
    """Kamaya's choice of initial depth and rate: to match test lives, or to match the design fatigue curve."""
    strain_range_pct: list[Annotated[float, Field(ge=0.001, le=50)]] = Field(
        [0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.6, 2.0], min_length=1, max_length=2_000
    )
    """The strain ranges to give lives for, in per cent."""
    initial_depth_mm: Depth | None = None
    """By default 0.03 mm for `best_fit` and 0.4 mm for `design`."""
    rate_factor: float | None = Field(None, ge=1e-6, le=1e6)
    """Multiplies the growth rate. By default 1 for `best_fit` and 5 for `design`."""
    final_depth_mm: Depth = 3
    """The depth that ends the life. Kamaya measured about 3 mm in broken 10 mm specimens."""
    aspect_ratio: float = Field(0.5, ge=0.05, le=2)
    """a/c at the start; Kamaya's is 0.5."""
    thickness_mm: float = Field(20, ge=0.1, le=2_000)
    """Of the plate; Kamaya's is 20 mm."""
    coefficient_m_per_cycle: Coefficient = 3.33e-12
    """C of the strain-intensity law; the default is Kamaya's."""
    exponent: Exponent = 2.85
    """m of the strain-intensity law; the default is Kamaya's."""
    measured_depth_mm: Depth | None = None
    """The depth of a crack found in service, to give the damage that it stands for."""


class StrainLifeTable(Table):
    """Life against strain range."""

    strain_range_pct: list[float]
    """The whole range."""
    stress_amplitude_mpa: list[float]
    """Half the range times 195 GPa, as design curves are drawn."""
    cycles: list[float]
    """The life."""


class DamageByDepth(Table):
    """The share of the life that is spent at each depth; it is the same at every strain."""

    depth_mm: list[float]
    """Crack depth."""
    damage_fraction: list[float]
    """From 0 at the initial depth to 1 at the final one."""


class FatigueCurveResult(Output):
    """The curve, and what a crack's depth says of the damage."""

    curve: StrainLifeTable
    """The curve."""
    damage_fraction: float | None
    """The share of the life that is spent at `measured_depth_mm`."""
    damage: DamageByDepth
    """That share against depth."""
