"""No set of filters makes a list look through rows that it does not return."""

from itertools import combinations

import sqlalchemy as sa

from striation.store import analyses, schema
from striation.store.database import Database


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
