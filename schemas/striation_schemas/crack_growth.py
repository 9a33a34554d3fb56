"""The `crack-growth` kind."""

from typing import Any, Literal

from pydantic import ConfigDict, Field

from striation_schemas.base import Input, Output, Request, Table
from striation_schemas.flaw_assessment import FailureCriterion, GoverningSection
from striation_schemas.growth_laws import GrowthLaw
from striation_schemas.growth_rates import GrowthRates
from striation_schemas.loads import Load
from striation_schemas.residual_stress import without_null
from striation_schemas.walls import Crack, Depth, ThroughWallStress, Wall, WallMaterial

StopReason = Literal["final_depth", "arrested", "validity_limit", "failure"]

KAMAYA_CASE: dict[str, Any] = {
    "wall": {"thickness_mm": 20},
    "material": {"name": "austenitic-stainless"},
    "crack": {"shape": "surface", "depth_mm": 0.4, "length_mm": 1.6},
    "loads": [
        {
            "type": "thermal_ramp",
            "peak_surface_stress_mpa": 1000,
            "rise_time_s": 1,
            "heat_transfer_w_m2k": 25000,
            "cycles_per_year": 100,
        }
    ],
    "growth_law": {"type": "strain_intensity", "rate_factor": 5},
    "final_depth_mm": 3,
}


class LoadChange(Input):
    """The loads from some time on, in place of all the earlier ones."""

    at_years: float = Field(gt=0, le=1e12)
    """When, counted from the crack that is given."""
    loads: list[Load] = Field(min_length=1, max_length=200)
    """As the request's `loads`. Cycles need `cycles_per_year`."""
    logged_growth: GrowthRates | None = None
    """As the request's `logged_growth`, which ends here too."""


class MeasuredGrowth(Input):
    """A later measurement of the crack, to set against the model."""

    at_years: float = Field(gt=0, le=1e6)
    """When, counted from the crack that is given."""
    depth_mm: Depth
    """The depth measured."""


class CrackGrowthRequest(Request):
    """How long a crack takes to reach its limit under thermal and mechanical cycles, and by stress corrosion."""

    model_config = ConfigDict(json_schema_extra={"examples": [KAMAYA_CASE]})

    wall: Wall
    """The plate or pipe."""
    material: WallMaterial | None = None
    """Required with a thermal load."""
    crack: Crack
    """The crack at the start. One measured in service gives the remaining life."""
    loads: list[Load] = Field(min_length=1, max_length=200)
    """The loads. Each is an event or a state of its own, and their stresses do not add."""
    load_pairing: Literal["paired", "separate"] = "paired"
    """`paired`: one load's peak and another's valley form a cycle, as they do when the events follow each other.
    `separate`: each load's growth is found alone, which can give a much longer life."""
    growth_law: GrowthLaw | None = Field(None, json_schema_extra=without_null)
    """The growth in a cycle. Required unless every load is `sustained`."""
    final_depth_mm: Depth | None = None
    """The depth that ends the life. Required unless `failure` is given; with both, the earlier ends it."""
    failure: FailureCriterion | None = None
    """Ends the life where the crack leaves the failure assessment diagram."""
    residual_stress: ThroughWallStress | None = None
    """Adds to Kmin and Kmax, and to the K of a sustained load."""
    load_changes: list[LoadChange] | None = Field(None, max_length=100)
    """Later loads, with rising times, as after an uprating."""
    logged_growth: GrowthRates | None = None
    """The `growth_rates` of a `fatigue-usage` analysis. They add to the growth of the loads."""
    measured: MeasuredGrowth | None = None
    """Gives `rate_ratio`. It does not change the life."""


class GrowthTable(Table):
    """The crack from its start to where it stops. Each change of load has a row, with the K of the new loads."""

    cycles: list[float]
    """Load events so far; 0 throughout where every load is sustained."""
    years: list[float] | None
    """Time so far, where the loads have `cycles_per_year` or are sustained."""
    depth_mm: list[float]
    """Depth a."""
    length_mm: list[float] | None
    """Length 2c of a surface crack."""
    aspect_ratio: list[float] | None
    """a/c of a surface crack."""
    k_range_deepest_mpa_sqrt_m: list[float] | None
    """The largest range of K of any cycle, at the deepest point; null beyond the weight function, or with no cycles."""
    k_range_surface_mpa_sqrt_m: list[float] | None
    """The same at the surface point."""
    life_fraction: list[float] | None
    """Share of the life that is spent, in years where the loads change; null where the life is endless or over."""


class CorrosionTable(Table):
    """What drives the crack from its start to where it stops, where a load is sustained."""

    depth_mm: list[float]
    """Depth a."""
    k_deepest_mpa_sqrt_m: list[float]
    """The greatest K of any sustained load, with the residual stress, at the deepest point."""
    k_surface_mpa_sqrt_m: list[float] | None
    """The same at the surface point."""
    corrosion_mm_per_year: list[float]
    """How fast stress corrosion deepens the crack."""
    fatigue_mm_per_year: list[float]
    """How fast the cycles deepen it."""


class GrowthShares(Output):
    """Each mechanism's share of the growth in depth, or in length where the crack only lengthens. They add up to 1."""

    fatigue: float
    """That of the cycles."""
    stress_corrosion: float
    """That of the sustained loads."""


class RelaxedStress(Table):
    """The residual stress through the uncracked wall, straight between points."""

    depth_mm: list[float]
    """Depth from the cracked face."""
    initial_mpa: list[float]
    """As it was given."""
    relaxed_mpa: list[float]
    """After the relaxation."""


class LoadSummary(Output):
    """What was derived for one load."""

    temperature_change_k: float | None
    """The fluid's whole swing, for a thermal load."""
    peak_surface_stress_mpa: float | None
    """The signed largest thermal stress on the wetted face."""
    rise_time_s: float | None
    """The load's rise time; of a history, that of its longest rise or fall. Where the law takes it from a thermal
    load, it is that of K in the largest cycle, at the deepest point of the initial crack."""
    environment_factor: float
    """The growth law's factor for this load's temperature and rise time; 1 for a law that has none. That of
    `nickel_pwr_water` is on its rate in air. Of a sustained
    load, its own law's factor for temperature."""


class CrackGrowthResult(Output):
    """The life, and how the crack grows through it."""

    cycles: float | None
    """Load events, of all loads together, until the crack stops; null if it is arrested, 0 if past its limit.
    A sustained load has no events, so with no other load this is 0 and the life is in `years` alone."""
    years: float | None
    """The life in years, where the loads have `cycles_per_year` or are sustained; null if the crack is arrested."""
    stop_reason: StopReason
    """Why it stops. At `validity_limit` the weight function ends, and the life to the limit asked for is longer."""
    final_depth_mm: float
    """The depth at which it stops."""
    final_length_mm: float | None
    """The length at which a surface crack stops."""
    governing_section: GoverningSection | None = None
    """With `failure`, what gives the load ratio of the last crack."""
    uniform_stress_cycles: float | None
    """The life if each load's surface stress acted uniformly through the wall, as design curves assume."""
    uniform_stress_stop_reason: StopReason
    """Why that life ends."""
    life_ratio: float | None
    """The life over the uniform-stress life, where both are positive and end for the same reason. It is null with
    `load_changes` or `logged_growth`."""
    loads: list[LoadSummary]
    """One for each of the request's own `loads`."""
    growth: GrowthTable
    """The crack through its life."""
    uniform_stress_growth: GrowthTable
    """The same under uniform stress."""
    growth_shares: GrowthShares | None = None
    """With a sustained load, what grew the crack; null too where it does not grow."""
    stress_corrosion: CorrosionTable | None = None
    """With a sustained load, K and the rates of growth; null too for a crack beyond the weight function, or one that
    passes through a stage with no such load."""
    relaxing_stress_mpa: float | None = None
    """The membrane stress that relaxed the residual stress; null where none did, or it changes with the loads."""
    relaxed_residual_stress: RelaxedStress | None = None
    """The residual stress that the crack grew through; null where it was not relaxed, or changes with the loads."""
    elastic_residual_cycles: float | None = None
    """With `relaxation`, the `cycles` without it."""
    elastic_residual_years: float | None = None
    """With `relaxation`, the `years` without it."""
    elastic_residual_stop_reason: StopReason | None = None
    """With `relaxation`, why that life ends."""
    elastic_residual_growth: GrowthTable | None = None
    """With `relaxation`, the crack through that life."""
    rate_ratio: float | None = None
    """With `measured`, the factor on every growth rate that takes the crack to that depth at that time. It is 0 if the
    crack has not grown, and null if no factor does it."""
