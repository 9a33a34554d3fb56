"""The migrations equal the models, and run both ways."""

import json
import math

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from striation.errors import StartupError
from striation.jobs.queue import migrate
from striation.store import component_analyses, components, schema
from striation.store.database import Database
from striation.store.tables import analysis_tallies


@pytest.fixture
def database(database_url):
    database = Database(database_url)
    migrate(database)
    yield database
    database.engine.dispose()


def differences(database):
    with database.read() as connection:
        options = {"include_name": schema.is_ours, "compare_server_default": True}
        return compare_metadata(MigrationContext.configure(connection, opts=options), schema.metadata)


def table_names(database):
    return set(sa.inspect(database.engine).get_table_names())


def test_migrations_equal_the_models_and_run_down_and_up(database):
    assert differences(database) == []
    assert not schema.upgrade(database)
    everything = table_names(database)
    with database.write() as connection:
        command.downgrade(schema.alembic_config(connection), "base")
    assert everything - table_names(database) == set(schema.metadata.tables)
    assert differences(database) != []
    assert schema.upgrade(database)
    assert differences(database) == []


def test_the_counts_of_the_metrics_outlast_a_change_of_their_table(database):
    rows = [("rainflow", "succeeded", math.inf, slot, runs, 1.5) for slot, runs in ((7, 3), (8, 4))]
    with database.write() as connection:
        connection.execute(analysis_tallies.insert().values(rows))
        command.downgrade(schema.alembic_config(connection), "0003")
    assert schema.upgrade(database)
    with database.read() as connection:
        assert connection.execute(analysis_tallies.select()).all() == [("rainflow", "succeeded", math.inf, 0, 7, 3.0)]


def test_a_database_from_a_later_version_is_left_alone(database):
    with database.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StartupError, match="from a later Striation"):
        migrate(database)


def test_the_analyses_of_a_revision_outlast_the_change_from_slots_to_a_list(database):
    plan = '{"measurement": {"origins": [{"analysis_id": null}, {"analysis_id": "origin"}]}}'
    with database.write() as connection:
        command.downgrade(schema.alembic_config(connection), "0006")
        connection.exec_driver_sql("INSERT INTO components VALUES ('継手', 'like', 1, false, 7.5, NULL, NULL)")
        connection.exec_driver_sql(
            "INSERT INTO component_revisions (tag, revision, type, created_at, plan, assessment_id, prediction_id,"
            f" is_settled) VALUES ('継手', 1, 'inspection', '2026-01-01 00:00:00', '{plan}', 'now', 'then', false)"
        )
    assert schema.upgrade(database)
    with database.read() as connection:
        uses = {use["role"]: use["analysis_id"] for use in component_analyses.uses(connection, "継手", 1)}
        (row,) = components.ranking(connection, components.Filters("", False, only_actions=True), None, None)
        assert [each["tag"] for each in components.ready_to_settle(connection, None, 5)] == ["継手"]
    assert uses == {"assessment": "now", "prediction": "then", "pace/1": "origin"}
    assert (row["plan"], row["rank_day"]) == (json.loads(plan), 7.5)
