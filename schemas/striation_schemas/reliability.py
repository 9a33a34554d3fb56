"""The `reliability` kind."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from striation_schemas.base import Count, Input, Output, Request, Table
from striation_schemas.crack_growth import KAMAYA_CASE, CrackGrowthRequest
from striation_schemas.distributions import Correlation, Distribution
from striation_schemas.walls import Depth

MOST_SAMPLES = 5_000_000

Years = Annotated[float, Field(ge=0, le=1e6)]


class Detection(Input):
    """A probability of detection that is lognormal in the crack's depth."""

    median_depth_mm: Depth
    """The depth that is found half the time."""
    log_sd: float = Field(ge=1e-3, le=10)
    """Standard deviation of the natural logarithm."""


class NothingFound(Input):
    """An inspection that found no crack, for `findings` in a reliability analysis.

    A component's inspection takes `NoCrackFound` instead.
    """

    type: Literal["nothing_found"]
    """Names this finding."""
    at_years: Years
    """When, counted from the crack given in `crack_growth`."""
    detection: Detection | None = None
    """That inspection's own probability of detection; by default the request's."""
    detection_limit_mm: Depth | None = None
    """It detects nothing shallower. A crack of this depth or more is detected by `detection`, or surely without one."""


class MeasuredDepth(Input):
    """An inspection that sized the crack, for `findings` in a reliability analysis.

    A component's inspection takes `CrackMeasured` instead.
    """

    type: Literal["measured"]
    """Names this finding."""
    at_years: Years
    """When, counted from the crack given in `crack_growth`."""
    depth_mm: Depth
    """The depth measured."""
    sizing_sd_mm: Depth
    """Standard deviation of the sizing error, which is taken as normal."""


Finding = Annotated[NothingFound | MeasuredDepth, Field(discriminator="type")]


class ReliabilityRequest(Request):
    """The probability that a crack reaches its limit, and when to inspect, by Monte Carlo over `crack-growth`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "crack_growth": KAMAYA_CASE,
                    "distributions": [
                        {"pointer": "/growth_law/rate_factor", "type": "lognormal", "median": 5, "log_sd": 0.5}
                    ],
                    "samples": 4096,
                    "horizon_years": 30,
                }
            ]
        }
    )

    crack_growth: CrackGrowthRequest
    """The model. Every load but a sustained one needs `cycles_per_year`."""
    distributions: list[Distribution] = Field([], max_length=50)
    """Distributions that replace numbers of the model. They are independent, unless `correlations` joins them."""
    correlations: list[Correlation] | None = Field(None, max_length=1_225)
    """Pairs of distributions that vary together. Any other pair has a coefficient of 0."""
    keep_aspect_ratio: bool = False
    """Whether a surface crack's length follows its random depth, at the model's a/c."""
    samples: Count = Field(100_000, ge=16, le=MOST_SAMPLES)
    """How many lives. At most 200,000 where each needs its own conduction solution or table."""
    seed: Count = Field(0, ge=0, le=2**31 - 1)
    """The same seed gives the same answer on any number of workers."""
    sampling: Literal["sobol", "latin_hypercube"] = "sobol"
    """Scrambled Sobol points, or Latin hypercubes."""
    horizon_years: float = Field(ge=1e-6, le=1e6)
    """The end of service, counted from the crack given in `crack_growth`."""
    detection: Detection | None = None
    """Required for planned inspections, for a schedule, and for findings of nothing that have no limit."""
    planned_inspections_years: list[Years] = Field([], max_length=200)
    """Future inspections, rising. Each removes the cracks that it finds."""
    findings: list[Finding] = Field([], max_length=100)
    """Past inspections. The component is known to have survived until the last."""
    target_probability: float | None = Field(None, ge=1e-9, lt=1)
    """The greatest acceptable probability of failure by the horizon."""


class ProbabilityInterval(Output):
    """A 95 % interval for the sampling error alone. Where no sample fails, the upper end is a one-sided bound."""

    lower: float
    """Lower end."""
    upper: float
    """Upper end."""


class LifePercentiles(Output):
    """Years to failure given the findings; null where that share of the cracks never fails."""

    p05: float | None
    """5 % fail sooner."""
    p50: float | None
    """The median."""
    p95: float | None
    """95 % fail sooner."""


class SampleOutcomes(Output):
    """How the samples' lives end, at any time and before any weighting."""

    final_depth: int
    """Reach the final depth."""
    failure: int
    """Leave the failure assessment diagram, or drew no strength, no toughness or a crack through the wall."""
    validity_limit: int
    """Reach the end of the weight function, which counts as failure."""
    arrested: int
    """Stop growing."""
    not_physical: int
    """Drew a harmless value that the model refuses, such as a negative depth, and are left out of the rest."""


class ReliabilityTable(Table):
    """Given the findings. The depths are without planned inspections, and a failed crack keeps its last depth."""

    years: list[float]
    """Time."""
    failure_probability: list[float]
    """Of failure by then, with no more inspections."""
    failure_probability_with_inspections: list[float] | None
    """With the planned inspections."""
    failure_probability_with_schedule: list[float] | None
    """With the returned schedule in their place."""
    depth_p05_mm: list[float]
    """5 % of cracks are shallower."""
    depth_p50_mm: list[float]
    """The median depth."""
    depth_p95_mm: list[float]
    """95 % of cracks are shallower."""


class InputImportance(Output):
    """How much one random input matters to the life, before any findings."""

    pointer: str
    """The input."""
    variance_share: float
    """The share of the variance of the life's rank that it explains alone."""
    rank_correlation: float
    """Spearman's coefficient; negative where a larger value shortens the life."""


class ReliabilityResult(Output):
    """The estimates are null, with a warning, where the findings or the samples cannot support them."""

    failure_probability: float | None = None
    """Of failure by the horizon, given the findings, with no more inspections."""
    failure_probability_interval: ProbabilityInterval | None = None
    """Its interval."""
    failure_probability_with_inspections: float | None = None
    """The same with the planned inspections; null where there are none."""
    failure_probability_with_inspections_interval: ProbabilityInterval | None = None
    """Its interval."""
    life_years: LifePercentiles | None = None
    """The life, with no more inspections."""
    next_inspection_years: float | None = None
    """When `failure_probability` reaches the target, or the horizon if it does not: the latest time to look again."""
    schedule_years: list[float] | None = None
    """Few inspections that hold the target to the horizon, in place of the planned ones; empty if none is needed."""
    failure_probability_with_schedule: float | None = None
    """What that schedule leaves. The upper end of its interval is within the target too."""
    effective_sample_size: float
    """How many equally weighted samples the weighted ones are worth."""
    outcomes: SampleOutcomes
    """How the samples end."""
    importance: list[InputImportance]
    """The random inputs, the most important first."""
    over_time: ReliabilityTable | None = None
    """Probability and depth against time."""
