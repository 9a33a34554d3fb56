"""Components by plant tag, their inspections, and what is known of their lives."""

import datetime as dt
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import ConfigDict, Field, model_validator

from striation_schemas.analyses import AnalysisStatus, PlotLink
from striation_schemas.base import AnalysisWarning, Count, Input, Output, Remark, Text, refuse
from striation_schemas.base import Day as Day
from striation_schemas.crack_growth import StopReason
from striation_schemas.definitions import ComponentDefinition as ComponentDefinition
from striation_schemas.definitions import Planning as Planning
from striation_schemas.walls import Depth

LifeStatus = Literal["pending", "unknown", "no_life_left", "overdue", "finite", "at_least", "arrested"]
ChangeType = Literal["registration", "definition", "inspection", "correction", "reassessment"]
Mechanism = Literal["crack", "measured_pace", "logged_crack", "fatigue", "creep"]
InspectionBasis = Literal["life_fraction", "max_interval_years", "target_probability", "default_interval", "unknown"]
Verdict = Literal["faster", "as_predicted", "slower", "undetermined"]


class CrackMeasured(Input):
    """A crack was found and sized, as the `finding` of a component's inspection.

    A reliability analysis takes `MeasuredDepth` instead.
    """

    type: Literal["measured"]
    """Names this finding."""
    depth_mm: Depth
    """Depth a. It is taken as it stands, so add any allowance for sizing error."""
    length_mm: float | None = Field(None, ge=1e-4, le=1e5)
    """Whole length 2c. Without it, a surface crack is taken to keep its last known shape, with a warning."""


class NoCrackFound(Input):
    """No crack was found, as the `finding` of a component's inspection.

    A reliability analysis takes `NothingFound` instead.
    """

    type: Literal["nothing_found"]
    """Names this finding."""
    detection_limit_mm: Depth
    """The deepest crack that could have been missed. One of this depth is assumed."""


class FindingWithdrawn(Input):
    """The inspection in `supersedes` does not count, and nothing takes its place."""

    type: Literal["withdrawn"]
    """Names this finding."""


class NewInspection(Input):
    """An inspection, or the correction of one."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"date": "2020-10-12", "finding": {"type": "measured", "depth_mm": 0.9, "length_mm": 3.2}}]
        }
    )

    date: Day
    """When the component was inspected: from its in-service date to today."""
    finding: Annotated[CrackMeasured | NoCrackFound | FindingWithdrawn, Field(discriminator="type")]
    """What was found."""
    after_repair: bool = False
    """Whether the crack had just been removed, so that earlier inspections no longer count."""
    supersedes: Count | None = Field(None, ge=1)
    """The `number` of the inspection that this one corrects, in every field."""
    note: Remark | None = None
    """Free text, such as the method, the record's number, or the reason for a correction."""
    part_replaced: bool = False
    """Whether the part had just been replaced. Beyond `after_repair`, it restarts usage and creep from 0."""
    external_id: Text | None = None
    """Its id in another system. The same inspection again changes nothing, and other content supersedes it."""

    @model_validator(mode="after")
    def _withdraws_something(self) -> Self:
        if isinstance(self.finding, FindingWithdrawn) and self.supersedes is None and self.external_id is None:
            raise refuse("supersedes", "Give the number of the inspection to withdraw, or give its external_id")
        return self


class Inspection(NewInspection):
    """An inspection as it was recorded. Only `superseded_by` ever changes."""

    model_config = ConfigDict(json_schema_extra={})

    number: int
    """Counts from 1 within the component, in the order of recording."""
    superseded_by: int | None = None
    """The `number` of its correction. It no longer counts once it has one."""
    created_at: dt.datetime
    """When it was recorded."""
    created_by: str | None = None
    """The name of the key that recorded it."""


class InspectionList(Output):
    """Every inspection of a component."""

    items: list[Inspection]
    """In the order of recording, superseded ones included."""


class StartingCrack(Output):
    """The crack that an analysis grows, and the day on which its years begin."""

    date: dt.date
    """The day."""
    source: Literal["definition", "measured", "nothing_found"]
    """Where its size comes from."""
    inspection: int | None = None
    """The `number` of that inspection."""
    depth_mm: float
    """Depth a."""
    length_mm: float | None = None
    """Length 2c, of a surface crack."""


class Assessment(Output):
    """The stored `crack-growth` analysis behind the model's life.

    With no `crack_growth` it is the analysis of the logs, and its `start` has a depth of 0.
    """

    analysis_id: UUID
    """Get it at `/v1/analyses/{analysis_id}`."""
    status: AnalysisStatus | None
    """Where it stands; null where it is not stored: an earlier one was deleted, or it has not been started."""
    start: StartingCrack
    """What it starts from."""
    stop_reason: StopReason | None = None
    """Why the crack stops."""
    years: float | None = None
    """From `start` until it stops."""


class MeasurementComparison(Output):
    """The last measured crack, against what the definition predicts from what was known before it."""

    inspection: int
    """The `number` of the inspection that measured it."""
    date: dt.date
    """That inspection's date."""
    verdict: Verdict
    """How its depth grew. `undetermined` where the prediction ends earlier, at a smaller depth."""
    measured_depth_mm: float
    """The depth measured."""
    predicted_depth_mm: float | None
    """The depth predicted for that date; null where the prediction ends earlier."""
    measured_length_mm: float | None
    """The length measured."""
    predicted_length_mm: float | None
    """The length predicted for that date."""
    growth_rate_ratio: float | None
    """The factor on the growth rate that would have predicted this depth; null if the prediction never gets there."""
    predicted_from: StartingCrack
    """What the prediction starts from."""
    analysis_id: UUID
    """The prediction, a stored `crack-growth` analysis."""


class MeasuredPace(Output):
    """How much faster than the model the crack grew, up to the last measurement."""

    ratio: float | None
    """The factor on the growth rate that explains that measurement: the largest from any earlier inspection that is
    far enough from it in time or depth. Null where no factor explains it."""
    inspection: int
    """The `number` of the inspection that made the measurement."""
    measured_from: StartingCrack
    """The earlier crack that gives this ratio."""
    analysis_id: UUID | None
    """The stored `crack-growth` analysis of that crack; null where it has not grown."""


class Forecast(Output):
    """One way in which a component's life can end."""

    mechanism: Mechanism
    """`crack`: the model's crack reaches its limit. `measured_pace`: it does so at the measured pace. `logged_crack`:
    it does so under the logs. `fatigue`: the usage reaches 1. `creep`: with creep, it reaches the envelope."""
    life_status: LifeStatus
    """As the component's, if this were the only way."""
    remaining_life_years: float | None
    """From the component's `as_of`."""
    end_of_life_date: dt.date | None
    """When it reaches its limit."""
    assessed_until_date: dt.date | None
    """When it leaves the method's range, if it does so before its limit."""
    analysis_id: UUID | None
    """The stored analysis behind it; null with no log. At the measured pace, its years are divided by the ratio."""


class UnloggedTime(Output):
    """Service up to `logged_until` that no log covers. The forecasts charge it at the logs' rate."""

    duration_h: float
    """Silences of over a day between logs, and the time before the first log unless a prior covers it."""
    share: float
    """Of the part's service up to `logged_until`."""
    usage: float
    """What it adds to the component's usage; environmental, if there is an environment."""
    creep_damage: float | None = None
    """What it adds to the component's creep damage."""


class ProbabilityPlan(Output):
    """What the plan by probability found."""

    analysis_id: UUID | None
    """The stored `reliability` analysis."""
    counted_from: dt.date
    """The day on which its years begin: the start of service, or the last repair."""
    failure_probability: float | None = None
    """By `end_of_service_date`, given the inspections so far and with no more."""
    inspection_dates: list[dt.date] | None = None
    """Its schedule; with no `detection`, the one day on which the target is reached. Null where it gives none."""


class StateOnDate(Output):
    """A component as it is forecast for one day. A figure is null where no forecast covers that day."""

    date: dt.date
    """The day."""
    depth_mm: float | None = None
    """The deepest crack of any forecast; null once one of them has reached its limit."""
    length_mm: float | None = None
    """That crack's length."""
    usage: float | None = None
    """With the unlogged time; environmental, if there is an environment."""
    creep_damage: float | None = None
    """With the unlogged time."""
    acceptable: bool | None = None
    """Whether every forecast ends after that day. Null where that is not known, which is no yes."""


class ComponentLinks(Output):
    """Paths on this service."""

    self: str
    """The component."""
    inspections: str
    """Its inspections."""
    assessment: str
    """The analysis behind its life."""
    report: str
    """One HTML page to read, print and file."""
    plots: list[PlotLink]
    """Its plots."""


class ComponentSummary(Output):
    """A component without its definition, inspections and history."""

    tag: str
    """The plant tag."""
    description: str | None = None
    """As in the definition."""
    in_service_date: dt.date
    """As in the definition."""
    retired: bool
    """As in the definition."""
    revision: int
    """Counts the changes, from 1."""
    etag: str
    """For `If-Match`. It changes with `revision` alone, and is the `ETag` header unless the life is pending."""
    as_of: dt.date
    """Today, in UTC."""
    life_status: LifeStatus
    """Read this before the life. `pending` and `unknown`: there is none to give. `no_life_left`: it was at its
    limit already. `overdue`: the predicted end has passed. `finite`: it lies ahead. `at_least`: the method's range ends
    first, so the life is a lower bound. `arrested`: the crack stops growing, and the logs do no damage."""
    remaining_life_years: float | None
    """From `as_of`, in years of 365.25 days, never below 0; null if pending, unknown or arrested."""
    end_of_life_date: dt.date | None
    """By the forecast that governs; null where that is not known, is never, or is after the year 9999."""
    assessed_until_date: dt.date | None
    """When the crack leaves the method's range, if it does so before its limit. It is not an end of life."""
    last_inspection_date: dt.date | None
    """Of the latest inspection that stands."""
    conclusion: str
    """The answer in a sentence or two, for people."""
    warnings: list[AnalysisWarning]
    """The component's own, and its assessment's. Pointers lead into the whole component."""
    comparison: MeasurementComparison | None
    """Null until a crack has been measured that there was a prediction for."""
    measured_pace: MeasuredPace | None = None
    """Null until a crack has been measured that there is an earlier size to compare with."""
    forecasts: list[Forecast] = Field(default_factory=list)
    """One for each way in which its life can end."""
    governing: Mechanism | None = None
    """The forecast that ends first, and gives the life and the rank; null while pending."""
    assessment: Assessment
    """The analysis behind the life. Its years are the model's."""
    links: ComponentLinks
    """Where to get the component, its report and its plots."""
    next_inspection_date: dt.date | None = None
    """The latest day for the next inspection. It is today where none can be worked out, and null while pending."""
    inspection_basis: InspectionBasis | None = None
    """The field of `planning` that sets that date; `default_interval` is 10 years, for a life with no end."""
    inspection_overdue: bool = False
    """Whether that date has passed."""
    probability_plan: ProbabilityPlan | None = None
    """With `planning.target_probability`."""
    usage: float | None = None
    """The fatigue usage in air up to `logged_until`, with any prior and without `unlogged`."""
    environmental_usage: float | None = None
    """The same in the fluid, if there is an environment."""
    creep_damage: float | None = None
    """The creep damage up to `logged_until`, with any prior and without `unlogged`."""
    logged_until: str | None = None
    """Date and time of the last sample that is counted, in ISO 8601, with an offset if the logs have one."""
    unlogged: UnloggedTime | None = None
    """What the forecasts add for the time that no log covers."""
    logs_pending: bool = False
    """Whether logs have come that are not counted yet. The figures from before them are shown meanwhile."""
    on_forecast_date: StateOnDate | None = None
    """If `forecast_date` was given."""


class ComponentChange(Output):
    """One change, and what the assessment that it started found."""

    revision: int
    """The revision that it made."""
    type: ChangeType
    """What changed."""
    created_at: dt.datetime
    """When."""
    created_by: str | None = None
    """The name of the key that made it."""
    definition: ComponentDefinition | None = None
    """The definition, if this change gave one."""
    inspection: int | None = None
    """The `number` of the inspection, if it recorded one."""
    life_status: LifeStatus
    """As it stood on the day of the change."""
    end_of_life_date: dt.date | None
    """As it was assessed then."""
    assessed_until_date: dt.date | None
    """As it was assessed then."""
    comparison: MeasurementComparison | None
    """As it was made then."""
    assessment: Assessment
    """The analysis that the change started."""
    note: str | None = None
    """That of its definition or inspection."""
    forecasts: list[Forecast] = Field(default_factory=list)
    """As they stood on the day of the change. Their analyses are kept."""
    governing: Mechanism | None = None
    """As it was assessed then."""
    next_inspection_date: dt.date | None = None
    """As it was planned then."""


class Component(ComponentSummary):
    """A component, its life and its whole record."""

    definition: ComponentDefinition
    """As it was last put. Edit this, and put it again."""
    inspections: list[Inspection]
    """In the order of recording, superseded ones included."""
    history: list[ComponentChange]
    """Every change, oldest first."""


class ComponentPage(Output):
    """One page of the ranking."""

    items: list[ComponentSummary]
    """The most urgent first."""
    next_page_token: str | None = None
    """Give this as `page_token`, with the same filters, for the next page; null on the last."""
