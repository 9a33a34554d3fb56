"""Writing analyses. Every change is conditional on the analysis being unfinished, so a rerun can do no harm."""

import math
import secrets
import uuid
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from striation.store import chains
from striation.store.analyses import IS_UNFINISHED
from striation.store.database import prepare_to_store, upsert
from striation.store.postgres import DELETING_S, allow_time
from striation.store.tables import (
    analyses,
    analysis_inputs,
    analysis_parts,
    analysis_results,
    analysis_states,
    analysis_tallies,
    now,
)
from striation_schemas.analyses import AnalysisError, AnalysisStatus

RUN_TIME_BUCKETS_S = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3600.0, math.inf)

# Built once: composing a statement costs more than running these.
_CHANGE = (
    analyses.update()
    .where(analyses.c.id == sa.bindparam("analysis_id"), IS_UNFINISHED)
    .values(started_at=sa.func.coalesce(analyses.c.started_at, sa.bindparam("start", type_=analyses.c.started_at.type)))
    .returning(analyses.c.kind, analyses.c.chunks)
)
_INSERT = sa.text(
    "INSERT INTO analyses (id, kind, status, label, component, created_by, created_at, progress, chunks,"
    " idempotency_key, fingerprint, is_routine, resumes_id) VALUES (:id, :kind, 'queued', :label, :component,"
    " :created_by, :created_at, 0, :chunks, :idempotency_key, :fingerprint, :is_routine, :resumes_id)"
    " ON CONFLICT DO NOTHING"
).bindparams(sa.bindparam("created_at", type_=analyses.c.created_at.type))
_TALLY_KEY = [analysis_tallies.c[name] == sa.bindparam(f"of_{name}") for name in ("kind", "outcome", "up_to_s")]
# A slot that another transaction holds is passed over, so that nobody waits for a worker that has frozen.
_FREE_SLOT = sa.select(analysis_tallies.c.slot).where(*_TALLY_KEY).limit(1).with_for_update(skip_locked=True)
_TALLY = (
    analysis_tallies.update()
    .where(*_TALLY_KEY, analysis_tallies.c.slot == _FREE_SLOT.correlate(None).scalar_subquery())
    .values(runs=analysis_tallies.c.runs + 1, run_time_s=analysis_tallies.c.run_time_s + sa.bindparam("seconds"))
)


@dataclass(frozen=True)
class Accepted:
    """A valid request, ready to be stored."""

    kind: str
    input: str
    """JSON text."""
    label: str | None
    component: str | None
    is_quick: bool
    chunks: int
    history_ids: dict[str, str]
    """The histories that it names, by the pointer to each."""
    fingerprint: str | None = None
    """A digest of the request as sent, where a repeat must be recognised."""
    previous_id: str | None = None
    """The analysis that it continues."""
    resumes_id: str | None = None
    """A succeeded analysis of the same request with only some of its logs. Its state, if still there, saves work."""
    is_routine: bool = False
    """Whether a component's logs called for it. Such are not listed unasked, and are deleted once they are replaced."""
    id: str | None = None
    """One that was promised before it was stored."""


@dataclass(frozen=True)
class Computed:
    """What is stored for an analysis that succeeded."""

    result: str
    """JSON text."""
    conclusion: str | None
    warnings: list[dict[str, Any]]
    provenance: dict[str, Any]
    plot_names: list[str]
    table_names: list[str]
    state: bytes | None = field(default=None, repr=False)
    """For an analysis that continues this one."""


def insert(
    connection: sa.Connection, accepted: Accepted, created_by: str | None, idempotency_key: str | None
) -> str | None:
    """The new id, or None if another analysis has that idempotency key. Raises `StorageFullError`."""
    analysis_id = accepted.id or str(uuid.uuid4())
    given = ("kind", "label", "component", "chunks", "fingerprint", "is_routine", "resumes_id")
    row = {name: getattr(accepted, name) for name in given}
    row |= {"id": analysis_id, "created_by": created_by, "created_at": now(), "idempotency_key": idempotency_key}
    if not connection.execute(_INSERT, row).rowcount:
        return None
    prepare_to_store(connection, len(accepted.input), is_new_work=True)
    connection.execute(analysis_inputs.insert(), {"analysis_id": analysis_id, "document": accepted.input})
    return analysis_id


def mark_running(connection: sa.Connection, analysis_id: str, started_at: datetime, progress: float | None) -> bool:
    """Returns whether the analysis is still wanted. On PostgreSQL this also locks its row."""
    values = {"analysis_id": analysis_id, "start": started_at, "status": AnalysisStatus.RUNNING.value}
    return (
        connection.execute(_CHANGE, values | ({} if progress is None else {"progress": progress})).first() is not None
    )


def mark_queued(connection: sa.Connection, analysis_id: str) -> None:
    """For a run that was given up and will start over. One in chunks goes on where it was."""
    query = analyses.update().filter_by(id=analysis_id, status=AnalysisStatus.RUNNING.value, chunks=1)
    connection.execute(query.values(status=AnalysisStatus.QUEUED.value, started_at=None, progress=0))


def finish(
    connection: sa.Connection,
    analysis_id: str,
    ending: Computed | AnalysisError | None,
    started_at: datetime | None = None,
    run_time_s: float = 0.0,
) -> bool:
    """Store a result, an error or (None) a cancellation. Returns False if the analysis had ended already."""
    values: dict[str, Any]
    if isinstance(ending, Computed):
        values = {name: value for name, value in vars(ending).items() if name not in ("result", "state")}
        values |= {"status": AnalysisStatus.SUCCEEDED.value, "progress": 1.0}
    elif ending is None:
        values = {"status": AnalysisStatus.CANCELLED.value}
    else:
        values = {"status": AnalysisStatus.FAILED.value, "error": ending.model_dump(mode="json")}
    values |= {"analysis_id": analysis_id, "start": started_at, "finished_at": now()}
    row = connection.execute(_CHANGE, values).first()
    if row is None:
        return False
    if isinstance(ending, Computed):
        prepare_to_store(connection, len(ending.result) + len(ending.state or b""), is_new_work=False)
        connection.execute(analysis_results.insert(), {"analysis_id": analysis_id, "document": ending.result})
        if ending.state is not None:
            connection.execute(analysis_states.insert(), {"analysis_id": analysis_id, "content": ending.state})
    if row.chunks > 1:
        run_time_s += parts_done(connection, analysis_id)[1]
        allow_time(connection, DELETING_S)
        connection.execute(analysis_parts.delete().filter_by(analysis_id=analysis_id))
    _tally(connection, row.kind, ending.code if isinstance(ending, AnalysisError) else values["status"], run_time_s)
    return True


def _tally(connection: sa.Connection, kind: str, outcome: str, run_time_s: float) -> None:
    key = {"kind": kind, "outcome": outcome, "up_to_s": next(top for top in RUN_TIME_BUCKETS_S if run_time_s <= top)}
    given = {f"of_{name}": value for name, value in key.items()} | {"seconds": run_time_s}
    if not connection.execute(_TALLY, given).rowcount:
        first = {"slot": secrets.randbits(63), "runs": 1, "run_time_s": run_time_s}
        connection.execute(analysis_tallies.insert(), key | first)


def delete(connection: sa.Connection, analysis_id: str) -> bool:
    """Returns whether there was such an analysis. Raises `ConflictError` if another continues from it."""
    allow_time(connection, DELETING_S)
    chains.unlink(connection, analysis_id)
    return bool(connection.execute(analyses.delete().filter_by(id=analysis_id)).rowcount)


def add_part(connection: sa.Connection, analysis_id: str, chunk: int, content: bytes, run_time_s: float) -> None:
    row = {"analysis_id": analysis_id, "chunk": chunk, "content": content, "run_time_s": run_time_s}
    prepare_to_store(connection, len(content), is_new_work=False)
    connection.execute(upsert(connection, analysis_parts).on_conflict_do_nothing(), row)


def parts_done(connection: sa.Connection, analysis_id: str) -> tuple[int, float]:
    """How many chunks are stored, and the seconds that they took."""
    seconds = sa.func.coalesce(sa.func.sum(analysis_parts.c.run_time_s), 0.0)
    query = sa.select(sa.func.count(), seconds).where(analysis_parts.c.analysis_id == analysis_id)
    count, total = connection.execute(query).one()
    return count, total


def parts(connection: sa.Connection, analysis_id: str) -> list[bytes]:
    query = sa.select(analysis_parts.c.content).filter_by(analysis_id=analysis_id).order_by(analysis_parts.c.chunk)
    return list(connection.scalars(query))
