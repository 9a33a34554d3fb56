"""No set of filters makes a list look through rows that it does not return."""

import datetime as dt
from itertools import combinations

import sqlalchemy as sa

from striation.store import analyses, schema
from striation.store.database import Database
from striation.store.tagged_logs import TaggedLogs


def test_every_set_of_filters_has_its_index(sqlite_url):
    database, statements = Database(sqlite_url), []
    schema.upgrade(database)
    with database.read() as connection:
        sa.event.listen(connection, "before_cursor_execute", lambda *given: statements.append(given[2:4]))
        for names in (each for size in (1, 2, 3) for each in combinations(("kind", "status", "component"), size)):
            analyses.page(connection, analyses.Filters(**dict.fromkeys(names, "any")), None, 50)
            statement, parameters = statements[-1]
            # One step: a second would be a sort.
            (step,) = connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}", parameters)
            assert all(f"{name}=?" in step.detail for name in names), step.detail
    database.engine.dispose()


def test_a_new_log_is_not_compared_with_every_log_before_it(sqlite_url):
    database, statements = Database(sqlite_url), []
    schema.upgrade(database)
    with database.read() as connection:
        sa.event.listen(connection, "before_cursor_execute", lambda *given: statements.append(given[2:4]))
        logs, day = TaggedLogs(connection, "any", 90_000, ()), dt.date(2020, 1, 1)
        logs.after(89_999, day, None, 500), logs.last_day_before(day), logs.newest_length()
        plans = [connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {text}", given).all() for text, given in statements[:]]
    database.engine.dispose()
    twins, *latest = (" ".join(step.detail for step in plan) for plan in plans)
    assert "arrival>?" in twins
    assert "digest=?" in twins
    assert all("ix_histories_component_end_at" in plan and "ORDER BY" not in plan for plan in latest)
