"""What a revision's analyses say, once they have ended. It starts those that are missing, and is asked again later."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property

import sqlalchemy as sa

from striation.components import log_forecasts, probability, records
from striation.components.endings import Ending, governing
from striation.components.growth_requests import GROWTH, growth_request, prediction_request
from striation.components.growth_tables import Row
from striation.components.ledger import Ledger, WaitingError
from striation.components.log_chains import LogChains
from striation.components.outcomes import FromLogs, Outcome, outcome_of, without_a_crack
from striation.components.planning import Plan
from striation.components.revising import present_definition
from striation.components.schedule import next_inspection
from striation.jobs.queue import Queue
from striation.store import component_analyses
from striation.store.components import ROUTINE
from striation.store.tagged_logs import TaggedLogs
from striation_schemas.components import ComponentDefinition, Planning, ProbabilityPlan, StartingCrack

_OF_THE_LOGS = ("logged_crack", "fatigue", "creep")
_OVERTAKEN = "A later change replaced it before its logs were analysed."


class Assessor:
    """Of the last of these revisions, under the component's lock. Its methods raise `WaitingError`."""

    def __init__(self, queue: Queue, connection: sa.Connection, revisions: Sequence[Row]) -> None:
        self._queue, self._connection, self._revisions = queue, connection, revisions
        self._revision, self._tag = revisions[-1], revisions[-1]["tag"]
        self.plan = Plan.model_validate(self._revision["plan"])
        self._chains: LogChains | None = None

    @cached_property
    def _definition(self) -> ComponentDefinition:
        return present_definition(self._connection, self._revisions)[0]

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(
            self._queue, self._connection, self._tag, self._revision["revision"], self._revision["created_by"]
        )

    def _predict(self, role: str, crack: StartingCrack) -> str:
        measurement = self.plan.measurement
        assert measurement is not None
        request = prediction_request(self._tag, self._definition, crack, measurement.date, measurement.depth_mm)
        return self._ledger.start(role, GROWTH, request)

    def _at_the_pace(self, ratio: float) -> Row | None:
        request = growth_request(self._tag, self._definition, self.plan.start, ratio)
        request["label"] = f"At the measured pace, from {self.plan.start.date}"
        return self._ledger.ended(self._ledger.start("measured_pace", GROWTH, request))

    def _of_the_crack(self) -> Outcome:
        ledger, plan, measurement = self._ledger, self.plan, self.plan.measurement
        if not plan.has_crack:
            return without_a_crack(plan)
        prediction_id, origins = None, measurement.origins if measurement else []
        if measurement:
            prediction_id = self._predict("prediction", measurement.predicted_from)
            for index, origin in enumerate(origins):
                if origin.crack.depth_mm < measurement.depth_mm:
                    origin.analysis_id = self._predict(f"pace/{index}", origin.crack)
        assessment_id = ledger.find("assessment") or ledger.start(
            "assessment",
            GROWTH,
            growth_request(self._tag, self._definition, plan.start),
            self._revision["assessment_id"],
        )
        pace_ids = [origin.analysis_id for origin in origins if origin.analysis_id]
        ledger.await_all(assessment_id, prediction_id, *pace_ids)
        prediction, paces = (
            prediction_id and ledger.ended(prediction_id),
            {each: ledger.ended(each) for each in pace_ids},
        )
        return outcome_of(plan, ledger.ended(assessment_id), prediction or None, paces, self._at_the_pace)

    def _by_probability(self, outcome: Outcome) -> None:
        definition, inspections = self._definition, records.inspections_in(self._revisions)
        origin = probability.origin_of(definition, inspections).date
        if warning := probability.past_the_end(definition, self.plan):
            outcome.probability_plan, warnings = ProbabilityPlan(analysis_id=None, counted_from=origin), [warning]
        else:
            analysis_id = self._ledger.find("probability") or self._ledger.start(
                "probability",
                probability.RELIABILITY,
                probability.reliability_request(self._tag, definition, inspections),
            )
            analysis = self._ledger.ended(analysis_id)
            outcome.probability_plan, warnings = probability.plan_from(
                definition, origin, analysis_id, analysis, outcome.warnings
            )
        outcome.warnings += warnings

    def _from_logs(self, outcome: Outcome, arrivals: int) -> tuple[list[Ending], FromLogs]:
        assert self.plan.log_tag is not None
        definition, model = self._definition, self._definition.crack_growth
        logs = TaggedLogs(self._connection, self.plan.log_tag, arrivals, definition.excluded_logs or ())
        ledger = Ledger(self._queue, self._connection, self._tag, ROUTINE, None)
        self._chains = LogChains(ledger, logs, self._revision["revision"])
        grows_a_crack = bool(model and model.growth_law) and outcome.life not in ("unknown", "no_life_left")
        return log_forecasts.from_logs(self._chains, definition, self.plan, grows_a_crack)

    def _with_logs(self, outcome: Outcome, arrivals: int) -> Outcome:
        if self.plan.log_tag is None:
            return outcome
        endings, logs = self._from_logs(outcome, arrivals)
        forecasts = [each for each in outcome.forecasts if each.mechanism not in _OF_THE_LOGS] + endings
        return outcome.model_copy(update={"forecasts": forecasts, "logs": logs})

    def _scheduled(self, outcome: Outcome, today: dt.date) -> Outcome:
        rules, first = self.plan.rules or Planning(), governing(outcome.forecasts)
        planned = next_inspection(rules, self.plan.start.date, first, outcome.probability_plan, today)
        return outcome.model_copy(update={"next_inspection": planned})

    def overtaken(self, today: dt.date) -> Outcome:
        """For its history, of a revision that is no longer the present one. Logs and simulations would be in vain."""
        outcome = self._of_the_crack()
        if self.plan.log_tag:
            outcome.forecasts += log_forecasts.without_logs(self._definition, self.plan, _OVERTAKEN)
        return outcome if self.plan.is_by_probability else self._scheduled(outcome, today)

    def first(self, arrivals: int, today: dt.date) -> Outcome:
        """With the logs up to that count of arrivals."""
        outcome = self._of_the_crack()
        if self.plan.is_by_probability:
            try:
                self._by_probability(outcome)
            except WaitingError:
                # The logs are read meanwhile.
                self._with_logs(outcome, arrivals)
                raise
        return self.again(outcome, arrivals, today)

    def again(self, outcome: Outcome, arrivals: int, today: dt.date) -> Outcome:
        """The revision's outcome with other logs."""
        return self._scheduled(self._with_logs(outcome, arrivals), today)

    def thin(self) -> list[str]:
        """Once it has an outcome, deletes the routine analyses that have been replaced. Returns their ids."""
        roles = self._chains.ledger.needed if self._chains else set()
        digests, resumable = self._chains.in_use() if self._chains else ([], [])
        return component_analyses.thin(self._connection, self._tag, digests, roles, resumable)
