"""The analyses that a component's figures need: those that are stored, and those that must be started."""

import hashlib
import json
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from striation import __version__
from striation.analyses.kinds import KINDS
from striation.components.growth_tables import Row
from striation.errors import RequestError
from striation.jobs.intake import accept_document
from striation.jobs.queue import Queue
from striation.store import analyses, component_analyses
from striation.store.components import ROUTINE
from striation.store.lifecycle import Accepted

Document = dict[str, Any]


class WaitingError(Exception):
    """An analysis that is needed has not ended. The job that ends it asks again."""


def digest_of(*parts: Any) -> str:
    """With the version, since another's result may differ."""
    return hashlib.sha256(json.dumps([__version__, *parts], sort_keys=True).encode()).hexdigest()


def is_usable(use: Row) -> bool:
    """Whether a row of `component_analyses.uses` has this version's result, or will have."""
    return use["status"] in analyses.UNFINISHED or (use["provenance"] or {}).get("version") == __version__


def accepted_regardless(kind: str, request: Document) -> Accepted:
    """With nobody to refuse, a request that is no longer valid is queued as it is. It fails, and says why."""
    try:
        return accept_document(KINDS[kind], request)
    except RequestError:
        label, tag = request.get("label"), request.get("component")
        return Accepted(kind, json.dumps(request), label, tag, is_quick=True, chunks=1, history_ids={})


class Ledger:
    """Of one revision, or of `ROUTINE`, under the component's lock. Each analysis has a role in it."""

    def __init__(self, queue: Queue, connection: sa.Connection, tag: str, revision: int, caller: str | None) -> None:
        self.queue, self.connection, self.tag = queue, connection, tag
        self._revision, self._caller = revision, caller
        # None older than the last revision's is taken up, as it may be being deleted.
        uses = component_analyses.uses(connection, tag, max(revision - 1, 1) if revision else ROUTINE, revision)
        self._ids: dict[str, str] = {use["role"]: use["analysis_id"] for use in uses if use["revision"] == revision}
        self._unfinished = {use["analysis_id"] for use in uses if use["status"] in analyses.UNFINISHED}
        self._usable: dict[str, str] = {use["digest"]: use["analysis_id"] for use in uses if is_usable(use)}
        self.needed: set[str] = set()
        """The roles that have been asked for."""

    def find(self, role: str) -> str | None:
        self.needed.add(role)
        return self._ids.get(role)

    def keep(self, role: str, analysis_id: str, digest: str | None = None) -> str:
        if self.find(role) is None:
            component_analyses.add(self.connection, self.tag, self._revision, role, analysis_id, digest)
            self._ids[role] = analysis_id
        return analysis_id

    def submit(self, kind: str, request: Document, **details: Any) -> str:
        """`details` are fields of `Accepted`."""
        accepted = replace(accepted_regardless(kind, request), is_routine=self._revision == ROUTINE, **details)
        analysis_id = self.queue.submit(self.connection, accepted, self._caller)
        self._unfinished.add(analysis_id)
        return analysis_id

    def start(self, role: str, kind: str, request: Document, promised_id: str | None = None) -> str:
        """The id of the analysis in this role. Mostly one that stood until now has answered the request already."""
        if analysis_id := self.find(role):
            return analysis_id
        digest = digest_of(kind, request)
        if promised_id or digest not in self._usable:
            self._usable[digest] = self.submit(kind, request, id=promised_id)
        return self.keep(role, self._usable[digest], digest)

    def await_all(self, *analysis_ids: str | None) -> None:
        """Raises `WaitingError`."""
        if self._unfinished.intersection(analysis_ids):
            raise WaitingError

    def ended(self, analysis_id: str) -> Row | None:
        """A row of `analyses.whole`, or None for one that was deleted. Raises `WaitingError`."""
        self.await_all(analysis_id)
        return analyses.whole(self.connection, analysis_id)
