"""Changing a component. A change, and the analyses that it starts, are one transaction under the component's lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from striation import __version__
from striation.analyses.validation import validate
from striation.components import intake, planning, records, tags
from striation.components.conditions import Conditions
from striation.components.errors import ConflictError
from striation.components.outcomes import Row
from striation.components.reading import no_such_component
from striation.jobs.queue import Queue
from striation.store import analyses, components
from striation.store.lifecycle import Accepted
from striation.store.tables import now
from striation_schemas.components import ChangeType, ComponentDefinition, Inspection, NewInspection


@dataclass(frozen=True)
class Changed:
    revisions: Sequence[Row]
    is_new: bool
    """Whether the component, or the inspection, was not there before."""


def _usable(connection: sa.Connection, revision: Row) -> dict[str, Row | None]:
    """Its analyses by id; None for one that will give no result, or whose result is another version's."""
    found: dict[str, Row | None] = {}
    for analysis_id in filter(None, (revision["assessment_id"], revision["prediction_id"])):
        row = analyses.whole(connection, analysis_id)
        is_usable = row and (
            row["status"] in analyses.UNFINISHED or (row["provenance"] or {}).get("version") == __version__
        )
        found[analysis_id] = row if is_usable else None
    return found


@dataclass(frozen=True)
class _Change:
    queue: Queue
    connection: sa.Connection
    tag: str
    caller: str | None
    before: Sequence[Row]

    def _prediction_id(self, accepted: Accepted) -> str:
        """Mostly it is the assessment that stood until now. No older one is taken up, as it may be being deleted."""
        for analysis_id, row in _usable(self.connection, self.before[-1]).items():
            if row and row["input"] == accepted.input:
                return analysis_id
        return self.queue.submit(self.connection, accepted, self.caller)

    def record(
        self,
        change: ChangeType,
        definition: ComponentDefinition,
        inspections: Sequence[Inspection],
        new: Inspection | None,
        /,
        **recorded: dict[str, Any],
    ) -> Sequence[Row]:
        plan = planning.plan(definition, inspections)
        assessment = intake.accept_growth(self.tag, definition, plan.start, new)
        prediction_id = None
        if plan.measurement:
            prediction = intake.accept_growth(self.tag, definition, plan.measurement.predicted_from, new)
            prediction_id = self._prediction_id(prediction)
        row = {
            "tag": self.tag,
            "revision": len(self.before) + 1,
            "type": change,
            "created_by": self.caller,
            "created_at": now(),
            "plan": plan.model_dump(mode="json"),
            "assessment_id": self.queue.submit(self.connection, assessment, self.caller),
            "prediction_id": prediction_id,
        }
        components.add_revision(self.connection, row | recorded, definition.retired)
        return components.revisions(self.connection, self.tag)


def put_definition(
    queue: Queue, tag: str, definition: ComponentDefinition, conditions: Conditions, caller: str | None
) -> Changed:
    """The same definition again changes nothing, unless an analysis has to be repeated."""
    likeness = tags.likeness(tag)
    with queue.database.write() as connection:
        components.reserve(connection, tag, likeness)
        if (twin := components.tag_like(connection, likeness, lock=True)) != tag:
            raise ConflictError(
                f"The component {twin} differs from this tag only in the width or form of its characters. "
                "Use that spelling, or a tag that cannot be mistaken for it."
            )
        before = components.revisions(connection, tag)
        conditions.check(records.etag(before[-1]) if before else None)
        sent = definition.model_dump(mode="json", exclude_unset=True)
        is_same = bool(before) and sent == records.definition_in(before)
        if is_same and all(_usable(connection, before[-1]).values()):
            return Changed(before, is_new=False)
        inspections = records.inspections_in(before)
        intake.check_definition(definition, inspections)
        change = _Change(queue, connection, tag, caller, before)
        if is_same:
            return Changed(change.record("reassessment", definition, inspections, None), is_new=False)
        after = change.record(
            "definition" if before else "registration", definition, inspections, None, definition=sent
        )
        return Changed(after, is_new=not before)


def add_inspection(queue: Queue, tag: str, sent: NewInspection, conditions: Conditions, caller: str | None) -> Changed:
    """An exact repeat of an inspection that stands changes nothing, which makes a retry safe."""
    with queue.database.write() as connection:
        if components.tag_like(connection, tags.likeness(tag), lock=True) != tag:
            raise no_such_component(connection, tag)
        before = components.revisions(connection, tag)
        conditions.check(records.etag(before[-1]))
        recorded, inspections = sent.model_dump(mode="json"), records.inspections_in(before)
        if any(
            not each.superseded_by and each.model_dump(mode="json", include=set(recorded)) == recorded
            for each in inspections
        ):
            return Changed(before, is_new=False)
        definition = validate(ComponentDefinition, records.definition_in(before))
        new = Inspection(**recorded, number=len(inspections) + 1, created_at=now())
        intake.check_inspection(tag, definition, new, inspections)
        if new.supersedes:
            inspections[new.supersedes - 1].superseded_by = new.number
        change: ChangeType = "correction" if new.supersedes else "inspection"
        after = _Change(queue, connection, tag, caller, before).record(
            change, definition, [*inspections, new], new, inspection=recorded
        )
        return Changed(after, is_new=True)
