"""Checks an import against the register, and works out its revisions. A helper process does it, storing nothing."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic_core import to_json

from striation.analyses.core.validation import validate
from striation.components import changes, intake, records, tags
from striation.components.growth_tables import Row
from striation.components.imports.definitions import ComponentRow, read_components
from striation.components.imports.inspections import InspectionRow, read_inspections
from striation.components.imports.rows import ImportRow
from striation.components.reading import no_such_component
from striation.components.revising import NewRevision, Reviser
from striation.errors import FileTooLargeError, RequestError
from striation.jobs.named_materials import Opener
from striation.settings import MEGABYTE
from striation.store import components
from striation.store.database import Database, in_batches
from striation_schemas.base import FieldError
from striation_schemas.components import NewInspection
from striation_schemas.imports import ImportOptions

Subject = Literal["components", "inspections"]
# Each row gets a copy of its template, and all are in memory until they are stored.
_MOST_MEGABYTES = 128


@dataclass
class Checked:
    revisions: list[NewRevision] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    """Of rows that are `created`, `updated` and `unchanged`."""
    size: int = 0
    """Of the definitions, in bytes."""


class _Checker:
    def __init__(self, database: Database, caller: str | None, errors: list[FieldError]) -> None:
        self._database, self._caller, self.errors = database, caller, errors
        self.checked = Checked()

    def _stored(self, wanted: Collection[str]) -> dict[str, list[Row]]:
        """The revisions of each of these tags."""
        found = defaultdict[str, list[Row]](list)
        for batch in in_batches(wanted):
            with self._database.read() as connection:
                for row in components.revisions_of_all(connection, batch):
                    found[row["tag"]].append(row)
        return found

    def _twins(self, rows: Sequence[ImportRow]) -> dict[str, str]:
        """The stored tag that each row's reads like, where that is not its own."""
        likenesses = {tags.likeness(row.tag): row.tag for row in rows}
        with self._database.read() as connection:
            found = [each for batch in in_batches(likenesses) for each in components.all_like(connection, batch)]
        return {
            likenesses[each["likeness"]]: each["tag"] for each in found if likenesses[each["likeness"]] != each["tag"]
        }

    def _count(self, revision: NewRevision | None) -> None:
        if revision is None:
            self.checked.counts["unchanged"] += 1
            return
        self.checked.counts["created" if revision["type"] in ("registration", "inspection") else "updated"] += 1
        self.checked.revisions.append(revision)
        self.checked.size += len(to_json(revision["definition"] or revision["inspection"]))
        if self.checked.size > _MOST_MEGABYTES * MEGABYTE:
            raise FileTooLargeError(f"With their templates, an import's rows may have {_MOST_MEGABYTES} MB. Split it.")

    def _define(self, row: ComponentRow, template: dict[str, Any], before: Sequence[Row]) -> dict[str, Any]:
        document = row.definition(template)
        definition = intake.definition_from(document, row.tag)
        with self._database.read() as connection:
            reviser = Reviser(connection, row.tag, before, self._caller)
            if is_changed := not reviser.has(definition):
                intake.check_requests(row.tag, intake.with_material(connection, definition)[0])
            self._count(reviser.with_definition(definition) if is_changed else None)
        return document

    def components(self, rows: Sequence[ComponentRow]) -> None:
        stored, twins = self._stored({tag for row in rows for tag in (row.tag, row.like) if tag}), self._twins(rows)
        definitions = {tag: records.definition_in(revisions) for tag, revisions in stored.items()}
        refused: set[str] = set()
        for row in _templates_first(rows):
            like = row.like if row.like != row.tag else None
            try:
                if row.tag in twins:
                    raise RequestError.at("/tag", changes.reads_like(twins[row.tag]))
                if like in refused and like not in definitions:
                    # The file is refused already, and this row's cells may all be good.
                    refused.add(row.tag)
                    continue
                if row.like and row.like not in definitions:
                    raise RequestError.at(
                        "/like", f"Give the tag of a stored component, or of another row; not {row.like}"
                    )
                template = _as_template(definitions[like]) if like else definitions.get(row.tag, {})
                definitions[row.tag] = self._define(row, template, stored.get(row.tag, []))
            except RequestError as error:
                refused.add(row.tag)
                self.errors += row.blame(error)

    def inspections(self, rows: Sequence[InspectionRow]) -> None:
        stored = self._stored({row.tag for row in rows})
        for row in rows:
            try:
                sent = validate(NewInspection, row.document)
                with self._database.read() as connection:
                    if row.tag not in stored:
                        raise RequestError.at("/tag", str(no_such_component(connection, row.tag)).removesuffix("."))
                    revision = Reviser(connection, row.tag, stored[row.tag], self._caller).with_inspection(sent)
            except RequestError as error:
                self.errors += row.blame(error)
            else:
                self._count(revision)
                stored[row.tag] += [revision] if revision else []


def _as_template(definition: dict[str, Any]) -> dict[str, Any]:
    """Without what can be true only of the component that it was written for."""
    kept = {name: value for name, value in definition.items() if name not in ("note", "retired")}
    for part in ("crack_growth", "monitoring"):
        if kept.get(part):
            kept[part] = {name: value for name, value in kept[part].items() if name != "component"}
    return kept


def _templates_first(rows: Sequence[ComponentRow]) -> Iterator[ComponentRow]:
    """So that a file which changes a template too gives the same when it is sent again. A circle keeps its order."""
    by_tag, done = {row.tag: row for row in rows}, set[str]()
    for row in rows:
        line: list[ComponentRow] = []
        link: ComponentRow | None = row
        while link and link.tag not in done:
            done.add(link.tag)
            line.append(link)
            link = by_tag.get(link.like or "")
        yield from reversed(line)


def check_import(subject: Subject, path: str, options: ImportOptions, caller: str | None, database: Opener) -> Checked:
    """Raises `RequestError`, which names every bad cell, or `FileTooLargeError`."""
    with open(path, "rb") as file:
        if subject == "components":
            definitions, errors = read_components(file, options)
            (checker := _Checker(database(), caller, errors)).components(definitions)
        else:
            inspections, errors = read_inspections(file, options)
            (checker := _Checker(database(), caller, errors)).inspections(inspections)
    if checker.errors:
        raise RequestError(sorted(checker.errors, key=lambda error: int(error.pointer.split("/")[2])))
    return checker.checked
