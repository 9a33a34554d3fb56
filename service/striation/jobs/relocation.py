"""Moves a service's data to another database, with its unfinished work."""

import sqlalchemy as sa

from striation.jobs.queue import LONG, QUICK, Queue
from striation.store import analyses, copying, lifecycle, tables
from striation.store.database import Database


def copy_database(source: Database, queue: Queue) -> dict[str, int]:
    """Into the empty database of `queue`, in one transaction. Returns the rows of each table. Raises `StartupError`."""
    # As a writer, so that the source cannot change meanwhile.
    with source.write() as reading, queue.database.write() as writing:
        counts = copying.copy_and_verify(reading, writing)
        # The queue's own tables differ between the databases, and hold nothing that the analyses do not tell.
        columns = tables.analyses.c
        unfinished = sa.select(columns.id, columns.chunks).where(analyses.IS_UNFINISHED).order_by(columns.created_at)
        for analysis_id, chunks in writing.execute(unfinished).all():
            lifecycle.mark_queued(writing, analysis_id)
            if chunks > 1:
                queue.enqueue(writing, QUICK, analysis_id, "split")
            else:
                queue.enqueue(writing, LONG, analysis_id, "whole")
    return counts
