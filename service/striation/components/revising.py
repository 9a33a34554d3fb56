"""From a definition or an inspection to the revision that records it, checked against those before."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from striation.analyses.core.validation import validate
from striation.components import intake, lives, planning, records
from striation.components.growth_tables import Row
from striation.errors import RequestError
from striation.store.tables import now
from striation_schemas.components import ChangeType, ComponentDefinition, Inspection, NewInspection

NewRevision = dict[str, Any]
"""For `store.components.add_revisions`."""


def as_stored(definition: ComponentDefinition) -> dict[str, Any]:
    return definition.model_dump(mode="json", exclude_unset=True)


def present_definition(connection: sa.Connection, revisions: Sequence[Row]) -> tuple[ComponentDefinition, Row | None]:
    """As `intake.with_material` gives it."""
    return intake.with_material(connection, validate(ComponentDefinition, records.definition_in(revisions)))


def is_same_inspection(recorded: dict[str, Any] | None, sent: NewInspection) -> bool:
    """Through the model, so that a field which a later version adds has its default in both."""
    if recorded is None:
        return False
    known = NewInspection(**recorded)
    # One that was sent under its external id did not say what it superseded.
    if sent.external_id and sent.supersedes is None:
        known.supersedes = None
    if sent.external_id is None:
        known.external_id = None
    return known == sent


def _latest_version(inspection: Inspection, inspections: Sequence[Inspection]) -> Inspection:
    while inspection.superseded_by:
        inspection = inspections[inspection.superseded_by - 1]
    return inspection


def _superseded_by_id(sent: NewInspection, inspections: Sequence[Inspection]) -> int | None:
    """The inspection that stands for this external id, if one does."""
    named = next((each for each in reversed(inspections) if each.external_id == sent.external_id), None)
    number = _latest_version(named, inspections).number if named else None
    if sent.supersedes and number not in (None, sent.supersedes):
        raise RequestError.at("/supersedes", f"Give {number}, which has this external_id, or leave this out")
    if number is None and sent.supersedes is None and sent.finding.type == "withdrawn":
        raise RequestError.at("/external_id", "Give the external_id of one of this component's inspections")
    return sent.supersedes or number


@dataclass(frozen=True)
class Reviser:
    connection: sa.Connection
    tag: str
    before: Sequence[Row]
    caller: str | None

    def _revision(
        self,
        change: ChangeType,
        with_material: tuple[ComponentDefinition, Row | None],
        inspections: Sequence[Inspection],
        new: Inspection | None = None,
        *,
        is_forced: bool = False,
    ) -> NewRevision:
        definition, material = with_material
        plan = planning.plan(definition, inspections, self.tag)
        if plan.has_crack and not is_forced:
            measurement = plan.measurement
            earlier = [measurement.predicted_from, *(each.crack for each in measurement.origins)] if measurement else []
            # The definition's own crack was checked as the definition was read.
            for crack in [plan.start, *earlier]:
                if crack.inspection or self.before:
                    intake.accept_growth(self.tag, definition, crack, new)
        return {
            "tag": self.tag,
            "revision": len(self.before) + 1,
            "type": change,
            "created_by": self.caller,
            "created_at": now(),
            "definition": None,
            "inspection": None,
            "plan": plan.model_dump(mode="json"),
            "assessment_id": str(uuid.uuid4()),
            "material_key": material and material["key"],
            "material_digest": material and material["digest"],
            "retired": plan.retired,
            "action_day": lives.first_action_day(plan, None),
            "log_tag": None if plan.retired else plan.log_tag,
        }

    def has(self, definition: ComponentDefinition) -> bool:
        return bool(self.before) and as_stored(definition) == records.definition_in(self.before)

    def with_definition(self, definition: ComponentDefinition) -> NewRevision:
        inspections = records.inspections_in(self.before)
        intake.check_definition(definition, inspections)
        revision = self._revision(
            "definition" if self.before else "registration",
            intake.with_material(self.connection, definition),
            inspections,
        )
        return revision | {"definition": as_stored(definition)}

    def reassessed(self, *, is_forced: bool = False) -> NewRevision:
        """`is_forced` records it though the definition is no longer valid, so that the old life does not stand."""
        inspections = records.inspections_in(self.before)
        return self._revision(
            "reassessment", present_definition(self.connection, self.before), inspections, is_forced=is_forced
        )

    def with_inspection(self, sent: NewInspection) -> NewRevision | None:
        """None for an exact repeat, even of an inspection since corrected: a sync must not bring that back."""
        if any(is_same_inspection(row["inspection"], sent) for row in self.before):
            return None
        inspections = records.inspections_in(self.before)
        if sent.external_id:
            supersedes = _superseded_by_id(sent, inspections)
            # A system that begins to give ids sends all that it has sent before. Each that stands takes its id.
            nameless = sent.model_dump(exclude={"external_id"}) | {"external_id": None}
            twin = next((each for each in inspections if each.model_dump(include=set(nameless)) == nameless), None)
            if twin and twin.superseded_by:
                return None
            sent = sent.model_copy(update={"supersedes": twin.number if twin and not supersedes else supersedes})
        present, recorded = present_definition(self.connection, self.before), sent.model_dump(mode="json")
        new = Inspection(**recorded, number=len(inspections) + 1, created_at=now())
        intake.check_inspection(self.tag, present[0], new, inspections)
        if new.supersedes:
            inspections[new.supersedes - 1].superseded_by = new.number
        revision = self._revision("correction" if new.supersedes else "inspection", present, [*inspections, new], new)
        return revision | {"inspection": recorded, "number": new.number}
