"""The migrations equal the models, and run both ways."""

import math

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from striation.errors import StartupError
from striation.jobs.queue import migrate
from striation.store import schema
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
