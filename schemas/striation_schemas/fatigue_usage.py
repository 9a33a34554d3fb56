"""The `fatigue-usage` kind: from a plant's log to usage, creep and crack growth."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from striation_schemas.base import Day, Input, Request, Text, refuse
from striation_schemas.boreholes import Borehole
from striation_schemas.films import Film, GnielinskiFilm
from striation_schemas.growth_laws import GrowthLaw
from striation_schemas.log_creep import LogCreep
from striation_schemas.monitoring import (
    PipePressure,
    PipingMoment,
)
from striation_schemas.sensors import OuterWallSensor, Sensor
from striation_schemas.usage_curves import AsmeAusteniticCurve as AsmeAusteniticCurve
from striation_schemas.usage_curves import AsmeFerriticCurve as AsmeFerriticCurve
from striation_schemas.usage_curves import CrackGrowthDesignCurve as CrackGrowthDesignCurve
from striation_schemas.usage_curves import TableFatigueCurve as TableFatigueCurve
from striation_schemas.usage_curves import UsageCurve as UsageCurve
from striation_schemas.usage_results import CrackSizeByTime as CrackSizeByTime
from striation_schemas.usage_results import CrackThroughHistory as CrackThroughHistory
from striation_schemas.usage_results import FatigueUsageResult as FatigueUsageResult
from striation_schemas.usage_results import FluidTemperatureByTime as FluidTemperatureByTime
from striation_schemas.usage_results import SurfaceStressByTime as SurfaceStressByTime
from striation_schemas.usage_results import UsageByTime as UsageByTime
from striation_schemas.usage_results import UsageEvent as UsageEvent
from striation_schemas.walls import Crack, Depth, HeatTransfer, Stress, ThroughWallStress, Wall, WallMaterial

MOST_OTHER_LOGS = 1_000

Oxygen = Annotated[float, Field(ge=0, le=1_000)]


class FixedEnvironment(Input):
    """One environmental factor for every cycle."""

    type: Literal["fixed"]
    """Names this environment."""
    factor: float = Field(ge=1, le=1_000)
    """Fen: the life in air over the life in the fluid."""


class StainlessEnvironment(Input):
    """Stainless steel in reactor water, after NUREG/CR-6909 Rev. 1. Not checked against the report."""

    type: Literal["stainless"]
    """Names this environment."""
    dissolved_oxygen_ppm: Oxygen = 0
    """The default, no oxygen, is the worst case for stainless steel."""
    wrought_unsensitised: bool = False
    """Whether the steel is wrought and not sensitised, which lowers the factor at 0.1 ppm of oxygen or more."""


class FerriticEnvironment(Input):
    """Carbon or low-alloy steel in reactor water, after NUREG/CR-6909 Rev. 1. Not checked against the report."""

    type: Literal["ferritic"]
    """Names this environment."""
    dissolved_oxygen_ppm: Oxygen
    """Oxygen in the water."""
    sulphur_pct: float = Field(0.015, ge=0, le=1)
    """Sulphur in the steel, by weight. The default is the worst case."""


Environment = Annotated[FixedEnvironment | StainlessEnvironment | FerriticEnvironment, Field(discriminator="type")]


class FatigueUsageRequest(Request):
    """The fatigue usage and the creep of a wall through a plant's log, and the growth of a crack in it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "history_id": "$history",
                    "wall": {"thickness_mm": 40},
                    "material": {"name": "austenitic-stainless"},
                    "heat_transfer_w_m2k": 10000,
                    "fatigue_curve": {"type": "asme_austenitic"},
                    "environment": {"type": "stainless"},
                    "crack": {"shape": "surface", "depth_mm": 2, "length_mm": 10},
                    "growth_law": {"type": "n809", "grade": "304"},
                },
                {
                    "history_id": "$history",
                    "wall": {"thickness_mm": 30, "inner_radius_mm": 150},
                    "material": {"name": "austenitic-stainless"},
                    "heat_transfer": {
                        "type": "flow_scaled",
                        "reference_w_m2k": 8000,
                        "reference_flow_kg_s": 100,
                        "minimum_w_m2k": 300,
                    },
                    "pressure": {"type": "logged"},
                    "fatigue_curve": {"type": "asme_austenitic"},
                },
            ]
        }
    )

    history_id: Text
    """The `id` of a log, from `POST /v1/histories`."""
    previous_analysis_id: Text | None = None
    """A succeeded analysis to continue with this log. Only the logs and `label` may differ from its input."""
    wall: Wall
    """The wall. It starts uniform and free of thermal stress at the log's first temperature."""
    material: WallMaterial
    """Its material."""
    # Clients that were generated when it was required keep it as a plain number.
    heat_transfer_w_m2k: HeatTransfer | SkipJsonSchema[None] = None
    """Between the fluid and the wetted face. Give this or `heat_transfer`, unless the sensor is on the outer wall."""
    heat_transfer: Film | None = None
    """A coefficient that follows the log's flow."""
    sensor: Sensor | None = None
    """Where the log's temperature was measured. By default it is the fluid's own, with no lag."""
    pressure: PipePressure | None = None
    """In a pipe. It acts on the usage, on a crack and on creep."""
    piping_moment: PipingMoment | None = None
    """In a pipe. It acts on the usage and on a circumferential crack."""
    stress_concentration: float = Field(1, ge=1, le=100)
    """Multiplies the thermal stress for the usage. It does not act on the crack."""
    borehole: Borehole | None = None
    """Assesses the edge of a hole in the pipe. Its factors multiply each `stress_concentration`."""
    fatigue_curve: UsageCurve
    """Allowed cycles against stress amplitude."""
    design_stress_intensity_mpa: float | None = Field(None, ge=1, le=1e4)
    """Sm. Multiplies each amplitude by the factor Ke for plasticity."""
    steel: Literal["austenitic", "carbon", "low_alloy"] | None = None
    """For Ke. By default `austenitic` where the material and the curve allow; otherwise the worst case, `low_alloy`."""
    environment: Environment | None = None
    """Gives the environmental usage."""
    prior_usage: float = Field(0, ge=0, le=1_000)
    """What was spent before the first log; environmental, if there is an environment. Every total includes it."""
    creep: LogCreep | None = None
    """Sums the creep damage too. It needs `pressure`."""
    crack: Crack | None = None
    """A crack, as it is at the start of the log, to grow through it."""
    growth_law: GrowthLaw | None = None
    """Required with a crack."""
    final_depth_mm: Depth | None = None
    """Stops the crack, and gives the time at which it gets this deep. A crack that is past it stops at once."""
    steady_membrane_mpa: Stress | None = None
    """A further steady stress across the crack. It adds to Kmin and Kmax, and not to the usage."""
    residual_stress: ThroughWallStress | None = None
    """Adds to Kmin and Kmax of the crack."""
    growth_rates: bool | None = None
    """`true` also finds how fast these logs grow the crack at every size from its own to `final_depth_mm`."""
    other_history_ids: list[Text] | None = Field(None, max_length=MOST_OTHER_LOGS)
    """Further logs, in any order. They may overlap or fill each other's gaps, and are read as one with the rest."""
    counted_from: Day | None = None
    """Leaves out what the logs hold before this day begins: in UTC, or by their own clock if that names no zone."""
    counted_until: Day | None = None
    """Leaves out what they hold after this day begins."""

    @model_validator(mode="after")
    def _has_one_film(self) -> Self:
        given = [name for name in ("heat_transfer_w_m2k", "heat_transfer") if getattr(self, name) is not None]
        if isinstance(self.sensor, OuterWallSensor):
            if given:
                raise refuse(
                    given[0], "Leave this out: a sensor on the outer wall shows the metal itself, under any film"
                )
        elif len(given) != 1:
            choice = "heat_transfer_w_m2k for a constant film, or heat_transfer for one that follows the flow"
            raise refuse("heat_transfer_w_m2k", f"Give {choice}{', and not both' if given else ''}")
        return self

    @model_validator(mode="after")
    def _counts_some_time(self) -> Self:
        if self.counted_from and self.counted_until and self.counted_until <= self.counted_from:
            raise refuse("counted_until", f"Give a day after counted_from, which is {self.counted_from}")
        return self

    @model_validator(mode="after")
    def _has_its_pressure(self) -> Self:
        if self.pressure is None and (self.creep or isinstance(self.heat_transfer, GnielinskiFilm)):
            needs = "creep" if self.creep else "Gnielinski's film"
            raise refuse("pressure", f'Give the pressure, which {needs} needs, such as {{"type": "logged"}}')
        return self

    @model_validator(mode="after")
    def _parts_belong_together(self) -> Self:
        if self.crack is not None and self.growth_law is None:
            raise refuse("growth_law", 'A crack needs a growth law, such as {"type": "strain_intensity"}')
        for name in ("growth_law", "final_depth_mm", "steady_membrane_mpa", "residual_stress"):
            if self.crack is None and getattr(self, name) is not None:
                raise refuse("crack", f"Give a crack, or leave out {name}, which acts on nothing else")
        if self.steel is not None and self.design_stress_intensity_mpa is None:
            raise refuse("design_stress_intensity_mpa", "Give Sm, or leave out steel, which sets only Ke")
        return self
