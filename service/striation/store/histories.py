"""Plant histories: their summaries, their compressed chunks, and which analyses use them."""

import hashlib
import uuid
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from striation.errors import ConflictError, HistoryInUseError, RequestError
from striation.histories.chunks import ChunkedHistory
from striation.store.database import Database, prepare_to_store, upsert
from striation.store.idempotency import Repeatable, first_post
from striation.store.postgres import DELETING_S, allow_time
from striation.store.tables import Moment, analyses, metadata, now
from striation_schemas.histories import History, HistoryContents

histories = sa.Table(
    "histories",
    metadata,
    sa.Column("id", sa.String(36), primary_key=True),
    sa.Column("label", sa.Text),
    sa.Column("component", sa.Text),
    sa.Column("created_by", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("contents", sa.JSON, nullable=False),
    sa.Column("idempotency_key", sa.String(64), index=True, unique=True),
    sa.Column("fingerprint", sa.String(64)),
    # Of a log with a plant tag: its place among that tag's, the time that it covers, and a digest of its samples.
    sa.Column("arrival", sa.Integer),
    sa.Column("start_at", Moment),
    sa.Column("end_at", Moment),
    sa.Column("digest", sa.String(64)),
    sa.Index(None, "created_at", "id"),
    sa.Index(None, "component", "created_at", "id"),
    *(sa.Index(None, "component", column) for column in ("arrival", "end_at", "digest")),
)

# Each upload and each deletion under a tag counts. The lock on this row makes them count in the order of their commits.
log_tags = sa.Table(
    "log_tags",
    metadata,
    sa.Column("log_tag", sa.Text, primary_key=True),
    sa.Column("arrivals", sa.Integer, nullable=False),
)

history_chunks = sa.Table(
    "history_chunks",
    metadata,
    sa.Column("history_id", sa.String(36), sa.ForeignKey(histories.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("chunk", sa.Integer, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

history_uses = sa.Table(
    "history_uses",
    metadata,
    sa.Column("analysis_id", sa.String(36), sa.ForeignKey(analyses.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("history_id", sa.String(36), sa.ForeignKey(histories.c.id), primary_key=True),
    sa.Index(None, "history_id"),
)


def _unknown(history_id: str, pointer: str) -> RequestError:
    return RequestError.at(pointer, f"There is no history {history_id!r}. Give the id that POST /v1/histories returned")


def as_history(row: Mapping[Any, Any]) -> History:
    return History(**row["contents"], **{name: row[name] for name in ("id", "label", "component", "created_at")})


def first_upload(connection: sa.Connection, post: Repeatable) -> History | None:
    """What an earlier try stored. Raises `RequestError` if the key was used for another upload."""
    first = first_post(connection, histories, "history", post)
    return as_history(first) if first else None


def moment_of(text: str) -> datetime:
    """A time of a log, in UTC. One whose clock names no zone is taken as it reads."""
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _count_arrival(connection: sa.Connection, log_tag: str) -> int:
    """As late in the transaction as can be, since other uploads under this tag wait for its commit."""
    counting = upsert(connection, log_tags).values(log_tag=log_tag, arrivals=1)
    counting = counting.on_conflict_do_update(index_elements=["log_tag"], set_={"arrivals": log_tags.c.arrivals + 1})
    arrival: int = connection.execute(counting.returning(log_tags.c.arrivals)).scalar_one()
    return arrival


def insert(
    database: Database,
    history: ChunkedHistory,
    label: str | None,
    component: str | None,
    created_by: str | None,
    post: Repeatable | None = None,
) -> History:
    """In one transaction, so that a failure leaves nothing; the slow work of reading the file is already done."""
    size, digest, (start, end) = 0, hashlib.sha256(), (history.contents.start, history.contents.end)
    for content in history.encoded():
        size += len(content)
        digest.update(content)
    digest.update(f"{start}".encode())
    row: dict[str, Any] = {
        "id": str(uuid.uuid4()),
        "label": label,
        "component": component,
        "created_by": created_by,
        "created_at": now(),
        "contents": history.contents.model_dump(mode="json"),
    } | (vars(post) if post else {})
    if component and start and end:
        row |= {"start_at": moment_of(start), "end_at": moment_of(end), "digest": digest.hexdigest()}
    with database.write() as connection:
        new = upsert(connection, histories).on_conflict_do_nothing().returning(histories.c.id)
        while connection.scalar(new, row) is None:
            if post and (first := first_upload(connection, post)):
                return first
        prepare_to_store(connection, size, is_new_work=True)
        for index, content in enumerate(history.encoded()):
            connection.execute(history_chunks.insert(), {"history_id": row["id"], "chunk": index, "content": content})
        if component:
            arrival = _count_arrival(connection, component)
            connection.execute(histories.update().filter_by(id=row["id"]).values(arrival=arrival))
    return as_history(row)


def find(connection: sa.Connection, history_id: str) -> sa.RowMapping | None:
    return connection.execute(sa.select(histories).filter_by(id=history_id)).mappings().first()


def page(
    connection: sa.Connection, component: str | None, after: tuple[datetime, str] | None, size: int
) -> Sequence[sa.RowMapping]:
    """Newest first, starting below the creation time and id `after`."""
    query = sa.select(histories)
    if component is not None:
        query = query.filter_by(component=component)
    if after:
        query = query.where(sa.tuple_(histories.c.created_at, histories.c.id) < after)
    query = query.order_by(histories.c.created_at.desc(), histories.c.id.desc()).limit(size)
    return connection.execute(query).mappings().all()


def load(database: Database, history_id: str) -> ChunkedHistory:
    """Each chunk is fetched as it is needed, and no connection is held in between. Raises `RequestError`."""
    own = history_chunks.c.history_id == history_id
    with database.read() as connection:
        # Counted first: if the history is still there afterwards, the count was of all its chunks.
        count = connection.scalar(sa.select(sa.func.count()).where(own)) or 0
        row = find(connection, history_id)
    if row is None:
        raise _unknown(history_id, "/history_id")

    def encoded() -> Iterator[bytes]:
        for index in range(count):
            with database.read() as connection:
                content = connection.scalar(sa.select(history_chunks.c.content).where(own).filter_by(chunk=index))
            if content is None:
                raise _unknown(history_id, "/history_id")
            yield content

    return ChunkedHistory(HistoryContents.model_validate(row["contents"]), encoded)


def record_uses(connection: sa.Connection, analysis_id: str, history_ids: Mapping[str, str]) -> None:
    """Keeps the histories, given by their pointers, for as long as the analysis exists. Raises `RequestError`."""
    wanted = histories.c.id.in_(history_ids.values())
    held = set(connection.scalars(sa.select(histories.c.id).where(wanted).with_for_update(read=True)))
    for pointer, history_id in history_ids.items():
        if history_id not in held:
            raise _unknown(history_id, pointer)
    uses = [{"analysis_id": analysis_id, "history_id": history_id} for history_id in held]
    connection.execute(upsert(connection, history_uses).on_conflict_do_nothing(), uses)


def record_use(connection: sa.Connection, analysis_id: str, history_id: str, pointer: str) -> None:
    record_uses(connection, analysis_id, {pointer: history_id})


def delete(connection: sa.Connection, history_id: str) -> bool:
    """Returns whether there was such a history. Raises `HistoryInUseError` or `ConflictError`."""
    log = connection.execute(sa.select(histories.c.component).filter_by(id=history_id).with_for_update()).first()
    if log is None:
        return False
    using = sa.select(analyses.c.id, analyses.c.component, analyses.c.is_routine).join_from(history_uses, analyses)
    users = connection.execute(using.where(history_uses.c.history_id == history_id).limit(10)).all()
    if tag := next((user.component for user in users if user.is_routine), None):
        raise ConflictError(
            f"The figures of component {tag} rest on this log, or once did. To stop counting it, add its id to "
            "excluded_logs in the component's definition."
        )
    if users:
        raise HistoryInUseError([user.id for user in users])
    allow_time(connection, DELETING_S)
    connection.execute(histories.delete().filter_by(id=history_id))
    if log.component:
        # A component may be warning that it cannot use this log.
        _count_arrival(connection, log.component)
    return True
