"""Nothing is stranded and nobody hangs: an API and two workers behind PgBouncer, while one part or another fails."""

import os
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from types import SimpleNamespace

import httpx
import psycopg
import pytest

from striation.store.database import UNAVAILABLE, Database
from tests import postgres
from tests.conftest import missing_tool
from tests.processes import TRIAL, Running, until
from tests.service.trials import PATH, cancel, computations, computing_process, owner, problem, read, run, submit

API_POOL = 12
# These catch a wait that has no end. The manual's figures are shorter, and `make soak` measures them.
ANSWER_S, RECOVERY_S = 20, 60


@pytest.fixture(scope="module")
def site(cluster, tmp_path_factory):
    if not postgres.find_pooler():
        missing_tool("PgBouncer was not found; install it to run this test")
    folder = tmp_path_factory.mktemp("faults")
    with ExitStack() as stack:
        server = stack.enter_context(closing(postgres.Cluster(postgres.find_binaries())))
        url = server.create_database()
        pools = stack.enter_context(server.pooler(url, api=API_POOL, workers=60))
        roles = [(pools["api"], "serve", 0), (pools["workers"], "worker", 1), (pools["workers"], "worker", 1)]
        api, *workers = [
            stack.enter_context(closing(Running(folder, pool, role, TRIAL, workers=count)))
            for pool, role, count in roles
        ]
        for each in (api, *workers):
            each.ready()
        api.client.timeout = ANSWER_S
        direct = stack.enter_context(psycopg.connect(url, autocommit=True))
        yield SimpleNamespace(server=server, url=url, api=api, client=api.client, workers=workers, sql=direct.execute)


def succeeded(client, analysis):
    def result():
        response = client.get(analysis["links"]["self"], headers={"Prefer": "wait=1"})
        return response.is_success and response.json()["result"]

    return until(result, RECOVERY_S)


def assert_unavailable(response):
    problem(response, 503)
    assert int(response.headers["retry-after"]) > 0


def assert_all_refused(api, count):
    """More requests at once than the API has threads and connections."""
    with httpx.Client(base_url=api.url, timeout=ANSWER_S, trust_env=False) as client, ThreadPoolExecutor(count) as pool:
        calls = [lambda: client.post(PATH, json={}), lambda: client.get("/readyz"), lambda: client.get("/v1/analyses")]
        for response in pool.map(lambda number: calls[number % 3](), range(count)):
            assert_unavailable(response)
        assert client.get("/healthz").status_code == 200


def assert_recovered(site):
    until(lambda: site.client.get("/readyz").is_success, RECOVERY_S, 0.1)
    assert succeeded(site.client, submit(site.client, number=3))["square"] == 9
    assert [entry for each in (site.api, *site.workers) for entry in each.log() if "Housekeeping" in str(entry)] == []


def test_a_job_that_ends_while_the_database_is_read_only_finishes_by_itself(site, tmp_path, gate):
    trace = tmp_path / "trace"
    analysis = submit(site.client, number=7, quick=False, trace=trace, gate=gate)
    computing_process(trace)
    with site.server.read_only():
        gate.touch()
        assert_unavailable(site.client.post(PATH, json={}))
        assert_unavailable(site.client.get("/readyz"))
        assert_unavailable(site.client.post("/v1/histories", content="time_s,temperature_c\n0,20\n60,30\n"))
        until(lambda: any(analysis["id"] in worker.log_path.read_text() for worker in site.workers))
        assert read(site.client, analysis)["status"] in ("queued", "running")
    assert succeeded(site.client, analysis)["square"] == 49
    assert len(computations(trace)) == 1
    assert_recovered(site)


def stall_within_a_statement(database):
    """A session that holds a lock, and has sent only the start of its next statement."""
    session = database.dedicated_connection()
    session.execute("BEGIN; SELECT pg_advisory_xact_lock(1)")
    parse = b"\0SELECT 1\0\0\0"
    os.write(session.fileno(), b"P" + struct.pack("!i", 4 + len(parse)) + parse + b"B" + struct.pack("!i", 1000))
    return session


def test_a_worker_that_freezes_in_a_transaction_holds_up_nobody_and_loses_its_jobs(site, tmp_path):
    def count(query):
        return site.sql(f"SELECT count(*) FROM {query}").fetchone()[0]

    def wins_the_lock():
        try:
            with database.write() as connection:
                return connection.exec_driver_sql("SELECT pg_advisory_xact_lock(1)")
        except UNAVAILABLE:
            return False

    database, trace = Database(site.url), tmp_path / "trace"
    run(site.client, quick=False)
    # The tally is a job's last write. The next one waits there, until the test has frozen its worker.
    site.sql("""
        CREATE SEQUENCE turns;
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF nextval('turns') = 1 THEN
                WHILE (SELECT last_value FROM turns) = 1 LOOP PERFORM pg_sleep(0.02); END LOOP;
            END IF;
            RETURN NULL;
        END $$;
        CREATE TRIGGER hold AFTER INSERT OR UPDATE ON analysis_tallies FOR EACH ROW EXECUTE FUNCTION hold()
    """)
    caught = submit(site.client, number=5, quick=False, trace=trace)
    process = computing_process(trace)
    worker = owner(site.workers, process)
    (session,) = until(lambda: site.sql("SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep'").fetchone())
    with worker.frozen(), closing(stall_within_a_statement(database)):
        site.sql("SELECT nextval('turns')")
        assert [run(site.client, number=n, quick=False)["result"]["square"] for n in range(3)] == [0, 1, 4]
        assert_unavailable(cancel(site.client, caught))
        assert count(f"pg_stat_activity WHERE pid = {session} AND state = 'idle in transaction'") == 1
        until(wins_the_lock, RECOVERY_S)
        assert succeeded(site.client, caught)["square"] == 25
        assert owner(site.workers, computing_process(trace, 2)) is not worker
    database.engine.dispose()
    stored = read(site.client, caught)
    until(lambda: count("dbos.workflow_status") == 0, RECOVERY_S)
    # It wakes to find its transaction ended, and takes work again.
    other = next(each for each in site.workers if each is not worker)
    gate, pair = tmp_path / "gate", tmp_path / "pair"
    both = [submit(site.client, quick=False, trace=pair, gate=gate) for _ in range(2)]
    assert {owner(site.workers, computing_process(pair, n)) for n in (1, 2)} == {worker, other}
    gate.touch()
    assert all(succeeded(site.client, analysis) for analysis in both)
    assert read(site.client, caught) == stored
    assert site.sql("SELECT sum(runs) FROM analysis_tallies").fetchone()[0] == count("analyses")
    assert_recovered(site)


def test_a_database_that_is_connected_but_silent_gives_503(site, tmp_path, gate):
    trace = tmp_path / "trace"
    analysis = submit(site.client, number=8, quick=False, trace=trace, gate=gate)
    computing_process(trace)
    with site.server.silent():
        gate.touch()
        assert_all_refused(site.api, 90)
    assert succeeded(site.client, analysis)["square"] == 64
    assert_recovered(site)


def test_a_pooler_with_no_connection_to_spare_gives_503(site):
    with ExitStack() as stack:
        # These queue for the pool's connections, and get the API's own as soon as those are ended.
        for _ in range(API_POOL):
            other = stack.enter_context(closing(psycopg.connect(site.api.database_url, application_name="other")))
            other.pgconn.send_query(b"SELECT 1")
        site.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'striation'")
        held = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'other'"
        until(lambda: site.sql(held).fetchone()[0] == API_POOL)
        assert_all_refused(site.api, 45)
    assert_recovered(site)


def test_a_transaction_that_the_server_ended_for_idling_counts_as_an_outage(postgres_url):
    database = Database(postgres_url)
    with pytest.raises(UNAVAILABLE, match="idle-in-transaction"), database.write() as connection:  # noqa: PT012
        pid = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 1")
        with database.dedicated_connection() as watcher:
            until(lambda: not watcher.execute("SELECT 1 FROM pg_stat_activity WHERE pid = %s", [pid]).fetchone())
        connection.exec_driver_sql("SELECT 1")
    database.engine.dispose()
