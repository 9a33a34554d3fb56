"""Checks definitions and inspections, each against the other, and points at the field to change."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any

import sqlalchemy as sa

from striation.analyses.core import pointers
from striation.analyses.core.validation import accept, validate
from striation.analyses.inputs import walls
from striation.analyses.kinds import KINDS
from striation.components import planning, probability
from striation.components.growth_requests import GROWTH, growth_request, in_definition
from striation.components.log_requests import ANY_LOG, OF_THE_CRACK, USAGE, rates_request, usage_request
from striation.components.outcomes import Row
from striation.components.site_materials import site_of
from striation.errors import RequestError
from striation.jobs.intake import accept_document, parse_json
from striation.jobs.named_materials import Opener
from striation.materials.catalog import built_in, name_key, no_such_material
from striation.store import materials
from striation.store.lifecycle import Accepted
from striation_schemas.base import FieldError
from striation_schemas.components import (
    ComponentDefinition,
    CrackMeasured,
    FindingWithdrawn,
    Inspection,
    NewInspection,
    StartingCrack,
)
from striation_schemas.sensors import OuterWallSensor
from striation_schemas.wall_materials import WallMaterial

# A date has no zone, and in Japan it is tomorrow for nine hours of each day in UTC.
_EARLIEST_ZONE = dt.timezone(dt.timedelta(hours=14))


def _materials(definition: ComponentDefinition) -> dict[str, WallMaterial]:
    """By the part of the definition that has one."""
    parts = {"crack_growth": definition.crack_growth, "monitoring": definition.monitoring}
    return {name: part.material for name, part in parts.items() if part and part.material}


def _checked(kind: str, request: dict[str, Any], move: Callable[[str], str]) -> list[FieldError]:
    try:
        accept(KINDS[kind], request)
    except RequestError as refusal:
        return [FieldError(pointer=move(error.pointer), detail=error.detail) for error in refusal.errors]
    return []


def _of_the_logged_crack(pointer: str) -> str:
    is_the_models = f"{pointer}/".split("/")[1] in ("wall", "crack", *OF_THE_CRACK)
    return f"/{'crack_growth' if is_the_models else 'monitoring'}{pointer}"


def check_requests(tag: str, definition: ComponentDefinition) -> None:
    """Refuses a definition, with its site material in it, whose analyses could not run. Raises `RequestError`."""
    model, start, errors = definition.crack_growth, planning.first_crack(definition), []
    if model:
        errors += _checked(GROWTH, growth_request(tag, definition, start), lambda pointer: in_definition(pointer, 0))
    if definition.monitoring:
        errors += _checked(USAGE, usage_request(definition, with_priors=True) | ANY_LOG, "/monitoring{}".format)
    if model and not errors and definition.planning and definition.planning.target_probability:
        request = probability.reliability_request(tag, definition, [])
        errors += _checked(probability.RELIABILITY, request, probability.pointer_in_definition)
    is_covered = model and model.growth_law and not errors and not walls.beyond_weight_function(model.wall, model.crack)
    if model and definition.monitoring and is_covered:
        if isinstance(definition.monitoring.sensor, OuterWallSensor) and definition.monitoring.wall != model.wall:
            detail = "Give the crack's wall: a sensor on the outer wall shows only the wall that it is on"
            errors.append(FieldError(pointer="/monitoring/wall", detail=detail))
        errors += _checked(USAGE, rates_request(definition, start) | ANY_LOG, _of_the_logged_crack)
    if errors:
        raise RequestError(errors)


def definition_from(document: Any, tag: str) -> ComponentDefinition:
    """Raises `RequestError`. Defaults are left open, or the constants of one material would outlive its name."""
    definition = validate(ComponentDefinition, document)
    for name, part in (("crack_growth", definition.crack_growth), ("monitoring", definition.monitoring)):
        if part and (part.component or tag) != tag:
            raise RequestError.at(f"/{name}/component", f"Leave this out, or give the component's own tag, {tag}")
        if part and part.material and part.material.definitions:
            detail = "Leave this out, and store the material at /v1/materials: a component follows it by its name"
            raise RequestError.at(f"/{name}/material/definitions", detail)
    return definition


def read_definition(body: bytes, tag: str, database: Opener | None = None) -> ComponentDefinition:
    """Raises `RequestError`."""
    definition = whole = definition_from(parse_json(body, ComponentDefinition), tag)
    if database and _site_names(definition):
        with database().read() as connection:
            whole = with_material(connection, definition)[0]
    check_requests(tag, whole)
    return definition


def _site_names(definition: ComponentDefinition) -> dict[str, str]:
    return {part: each.name for part, each in _materials(definition).items() if each.name and not built_in(each.name)}


def with_material(connection: sa.Connection, definition: ComponentDefinition) -> tuple[ComponentDefinition, Row | None]:
    """The definition with the site material that it names, and that one's row, which is held until the commit."""
    row: Row | None = None
    for part, name in _site_names(definition).items():
        if row and row["key"] != name_key(name):
            detail = f"Give {row['name']}, as crack_growth does, or a built-in steel: a component has one site material"
            raise RequestError.at(f"/{part}/material/name", detail)
        if (row := materials.held(connection, name_key(name))) is None:
            raise RequestError.at(
                f"/{part}/material/name", no_such_material(name, materials.names(connection).values())
            )
        definition = pointers.replaced(definition, [part, "material", "definitions"], [site_of(row)])
    return definition, row


def read_inspection(body: bytes) -> NewInspection:
    """Raises `RequestError`."""
    return validate(NewInspection, parse_json(body, NewInspection))


def _wall_of(definition: ComponentDefinition) -> tuple[str, float]:
    """The part of the definition whose wall is inspected, and its thickness."""
    part = definition.crack_growth or definition.monitoring
    assert part is not None
    return "crack_growth" if definition.crack_growth else "monitoring", part.wall.thickness_mm


def check_definition(definition: ComponentDefinition, inspections: Sequence[Inspection]) -> None:
    """Refuse one that the inspections on record could not have been made under."""
    standing = planning.standing(inspections)
    if standing and standing[0].date < definition.in_service_date:
        detail = f"Give {standing[0].date} or earlier, the date of inspection {standing[0].number}; or supersede that"
        raise RequestError.at("/in_service_date", detail)
    deepest = max(planning.since_repair(standing), key=planning.depth_of, default=None)
    part, thickness = _wall_of(definition)
    if deepest and (depth := planning.depth_of(deepest)) >= thickness:
        detail = f"Give more than the {depth:g} mm of inspection {deepest.number}; or supersede that"
        raise RequestError.at(f"/{part}/wall/thickness_mm", detail)


def check_inspection(tag: str, definition: ComponentDefinition, new: Inspection, earlier: Sequence[Inspection]) -> None:
    if new.supersedes:
        if new.supersedes > len(earlier):
            detail = f"Give the number of one of this component's inspections; it has {len(earlier)}"
            raise RequestError.at("/supersedes", detail)
        if later := earlier[new.supersedes - 1].superseded_by:
            raise RequestError.at("/supersedes", f"Inspection {later} has superseded it already; correct that one")
    if new.date > new.created_at.astimezone(_EARLIEST_ZONE).date():
        raise RequestError.at("/date", f"Give a date that is not in the future; in UTC it is {new.created_at.date()}")
    if isinstance(new.finding, FindingWithdrawn):
        return
    if new.date < definition.in_service_date:
        raise RequestError.at("/date", f"Give a date from {definition.in_service_date} on, when service began")
    _, thickness = _wall_of(definition)
    if planning.depth_of(new) >= thickness:
        raise RequestError.at(planning.depth_pointer(new), f"Give a depth below the wall's {thickness:g} mm")
    # A back-dated crack may not be grown now, but a later correction can bring it to the front.
    if definition.crack_growth and isinstance(new.finding, CrackMeasured) and new.finding.length_mm:
        accept_growth(tag, definition, planning.crack_at(definition, new, [new]), new)


def accept_growth(tag: str, definition: ComponentDefinition, start: StartingCrack, new: Inspection | None) -> Accepted:
    """The analysis that grows this crack. Errors point into `new`, or with none into the definition."""
    try:
        return accept_document(KINDS[GROWTH], growth_request(tag, definition, start))
    except RequestError as error:
        fault = error.errors[0]
    try:
        check_requests(tag, definition)
    except RequestError as error:
        # It was valid when it was put, but its material may have changed since.
        raise RequestError.at("", f"Mend the definition or its material: {error}") from None
    misfit = f"The crack of inspection {start.inspection} would not fit the definition, at {fault.pointer}"
    if new is None:
        raise RequestError.at("/crack_growth/wall", f"{misfit}: {fault.detail}")
    if new.number != start.inspection:
        raise RequestError.at("/supersedes" if new.supersedes else "/finding", f"{misfit}: {fault.detail}")
    if fault.pointer == "/crack/length_mm" and isinstance(new.finding, CrackMeasured):
        raise RequestError.at("/finding/length_mm", fault.detail)
    raise RequestError.at(planning.depth_pointer(new), f"{misfit}: {fault.detail}")
