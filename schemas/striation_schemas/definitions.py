"""What a component is: its models, its loads over the years, and how its inspections are planned."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from striation_schemas.base import Count, Day, Input, Remark, Tag, Text, refuse
from striation_schemas.crack_growth import KAMAYA_CASE, CrackGrowthRequest
from striation_schemas.distributions import Correlation, Distribution
from striation_schemas.fatigue_usage import FatigueUsageRequest
from striation_schemas.loads import Load
from striation_schemas.log_creep import LogCreep
from striation_schemas.reliability import Detection
from striation_schemas.residual_stress import without_null
from striation_schemas.walls import Depth


def _left_out(why: str) -> Any:
    def check(value: Any) -> None:
        if value is not None:
            raise ValueError(f"Leave this out: {why}")

    return BeforeValidator(check)


_OfTheLogs = Annotated[SkipJsonSchema[None], _left_out("logs attach themselves when they are uploaded under its tag")]
_OfTheCrack = Annotated[SkipJsonSchema[None], _left_out("the crack in crack_growth is grown through the logs")]


class MonitoredCreep(LogCreep):
    """Creep of a monitored pipe's wall under its pressure, at its mean temperature."""

    # With a default of 0, generated clients would send a prior that nobody gave.
    prior_damage: float | None = Field(None, ge=0, le=100)  # type: ignore[assignment]
    """The creep damage before the first log. Without it, that time is charged at the logs' rate."""


class Monitoring(FatigueUsageRequest):
    """A `fatigue-usage` request with no log and no crack. Every log of the component is analysed by it."""

    model_config = ConfigDict(json_schema_extra={})

    prior_usage: float | None = Field(None, ge=0, le=1_000)  # type: ignore[assignment]
    """What was spent before the first log; environmental, if there is an environment. Without it, that time is charged
    at the logs' rate."""
    creep: MonitoredCreep | None = None
    """Sums the creep damage too. It needs `pressure`."""

    history_id: _OfTheLogs = None  # type: ignore[assignment]
    previous_analysis_id: _OfTheLogs = None
    other_history_ids: _OfTheLogs = None
    counted_from: _OfTheLogs = None
    counted_until: _OfTheLogs = None
    crack: _OfTheCrack = None
    growth_law: _OfTheCrack = None
    final_depth_mm: _OfTheCrack = None
    residual_stress: _OfTheCrack = None
    growth_rates: _OfTheCrack = None

    @model_validator(mode="after")
    def _parts_belong_together(self) -> Self:
        """The crack comes from elsewhere, so the rest is checked once the requests are put together."""
        return self


class DatedLoads(Input):
    """The loads from a date on, as after an uprating or a move to two-shifting."""

    date: Day
    """The first day on which they act."""
    loads: list[Load] | None = Field(None, min_length=1, max_length=200)
    """All of them, in place of the earlier ones. Required with `crack_growth`."""


class Planning(Input):
    """When a component is inspected, and how its inspections are weighed."""

    sizing_sd_mm: Depth = 0.5
    """Standard deviation of the error in a measured depth. Within a year, only over twice this counts as growth."""
    life_fraction: float = Field(0.5, gt=0, le=1)
    """The share of the life, from the last inspection to its end, after which the next is due."""
    max_interval_years: float | None = Field(None, ge=1e-3, le=1_000)
    """The longest time between inspections."""
    target_probability: float | None = Field(None, ge=1e-9, lt=1)
    """The greatest acceptable probability of failure by `end_of_service_date`. It asks for a plan by probability."""
    end_of_service_date: Day | None = None
    """Required with `target_probability`."""
    distributions: list[Distribution] | None = Field(None, max_length=50)
    """As in `reliability`. Pointers lead into `crack_growth`, or begin with `/load_changes`."""
    correlations: list[Correlation] | None = Field(None, max_length=200)
    """As in `reliability`."""
    keep_aspect_ratio: bool | None = None
    """As in `reliability`."""
    samples: Count | None = Field(None, ge=16, le=5_000_000)
    """As in `reliability`. By default enough for the target, and at least 100,000."""
    detection: Detection | None = None
    """The probability of detection of inspections. None finds a crack below its own detection limit."""


def _check_counts_years(loads: list[Load], path: str) -> None:
    for index, load in enumerate(loads):
        if load.cycles_per_year is None:
            raise refuse(f"{path}/loads/{index}/cycles_per_year", "Say how often it occurs, to get a date")


class ComponentDefinition(Input):
    """A component, and what can end its life."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"description": "Mixing tee", "in_service_date": "2010-04-01", "crack_growth": KAMAYA_CASE}]
        }
    )

    description: Text | None = None
    """What and where it is."""
    in_service_date: Day
    """When its loads began."""
    crack_growth: CrackGrowthRequest | None = Field(None, json_schema_extra=without_null)
    """The model, with the crack that is assumed on `in_service_date`. Cycles need `cycles_per_year`. Required unless
    there is `monitoring`."""
    retired: bool = False
    """Leaves it out of the ranking, and new logs no longer update it. Its record stays."""
    pace: Literal["worst", "model"] = "worst"
    """`worst`: a crack that has outgrown the model goes on at its measured pace. `model`: at the model's, with a
    warning."""
    planning: Planning | None = None
    """When it is inspected, and how its inspections are weighed."""
    monitoring: Monitoring | None = None
    """How its logs are analysed."""
    log_tag: Tag | None = None
    """The `component` under which its logs are uploaded; by default its own tag. One sensor can serve many."""
    excluded_logs: list[Text] | None = Field(None, max_length=1_000)
    """The ids of logs under that tag which do not count, such as one that was read in the wrong unit."""
    load_changes: list[DatedLoads] | None = Field(None, max_length=50)
    """Later loads, with rising dates."""
    note: Remark | None = None
    """Why it was changed."""

    @model_validator(mode="after")
    def _has_a_model(self) -> Self:
        if self.crack_growth is None:
            if self.monitoring is None:
                raise refuse("crack_growth", "This field is required, unless there is monitoring")
            return self
        _check_counts_years(self.crack_growth.loads, "crack_growth")
        for name, place in (
            ("load_changes", "the definition's own load_changes, by date"),
            ("logged_growth", "monitoring"),
            ("measured", "an inspection"),
        ):
            if getattr(self.crack_growth, name) is not None:
                raise refuse(f"crack_growth/{name}", f"Leave this out, and give {place}")
        return self

    @model_validator(mode="after")
    def _logs_are_read(self) -> Self:
        for name in ("log_tag", "excluded_logs"):
            if self.monitoring is None and getattr(self, name):
                raise refuse("monitoring", f"Say how the logs are analysed, or leave out {name}")
        return self

    @model_validator(mode="after")
    def _loads_change_in_order(self) -> Self:
        earlier = self.in_service_date
        for index, change in enumerate(self.load_changes or ()):
            if change.date <= earlier:
                raise refuse(f"load_changes/{index}/date", f"Give a date after {earlier}, when the loads before began")
            if self.crack_growth and change.loads is None:
                raise refuse(f"load_changes/{index}/loads", "Give all the loads that act from this date on")
            _check_counts_years(change.loads or [], f"load_changes/{index}")
            earlier = change.date
        return self

    @model_validator(mode="after")
    def _can_plan_by_probability(self) -> Self:
        if self.planning is None or self.planning.target_probability is None:
            return self
        if self.crack_growth is None:
            raise refuse("crack_growth", "A plan by probability needs a crack; or leave out target_probability")
        if (self.planning.end_of_service_date or self.in_service_date) <= self.in_service_date:
            detail = f"Give the date, after {self.in_service_date}, up to which target_probability must hold"
            raise refuse("planning/end_of_service_date", detail)
        return self
