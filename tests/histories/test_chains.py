"""Chains of analyses in each sort of database, with no worker, so that the test says how each analysis ends."""

import dataclasses
import io
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest

from striation.analyses.fatigue_usage import KIND
from striation.errors import ConflictError, RequestError
from striation.histories.reader import read_history
from striation.jobs import continuing
from striation.jobs.intake import accept_document
from striation.jobs.queue import Queue, migrate
from striation.jobs.relocation import copy_database
from striation.settings import Settings
from striation.store import analyses, histories, lifecycle
from striation.store.database import Database
from striation_schemas.analyses import AnalysisError
from striation_schemas.histories import ReadingOptions
from tests.histories.pieces import PIECES, undated
from tests.histories.usage import REQUEST

STATE = bytes(range(256))


class Site:
    def __init__(self, url):
        self.database = Database(url)
        migrate(self.database)
        self.queue = Queue(Settings(database_url=url), self.database)

    def close(self):
        self.queue.close()
        self.database.engine.dispose()

    def accepted(self, piece, previous_id=None, kind=KIND):
        with read_history(io.BytesIO(undated(PIECES[piece]).encode()), ReadingOptions()) as log:
            self.history_id = histories.insert(self.database, log, None, None, None).id
        ids = {"history_id": self.history_id, "previous_analysis_id": previous_id}
        return accept_document(kind, REQUEST | ids, lambda: self.database)

    def submit(self, accepted):
        with self.database.write() as connection:
            return self.queue.submit(connection, accepted, None)

    def succeed(self, analysis_id, state=STATE):
        self.queue.finish(analysis_id, lifecycle.Computed("{}", None, [], {}, [], [], state))
        return analysis_id

    def succeeded(self, *arguments):
        return self.succeed(self.submit(self.accepted(*arguments)))


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def site(request, tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('chains')}/striation.db"
    if request.param == "postgres":
        cluster = request.getfixturevalue("cluster")
        cluster.start()
        url = cluster.create_database()
    with closing(Site(url)) as opened:
        yield opened


def test_a_state_is_stored_with_the_result_and_only_then(site):
    done, cancelled = site.succeeded(0), site.submit(site.accepted(0))
    site.queue.cancel(cancelled)
    for analysis_id in (done, cancelled):
        site.succeed(analysis_id, b"of a second run")
    assert [continuing.earlier(site.database, each).state for each in (done, cancelled)] == [STATE, None]


def test_the_logs_of_a_chain_are_its_own_branchs_oldest_first(site):
    last, logs = None, []
    for piece in (0, 1, 1, 2):
        site.succeeded(2, last)
        last = site.succeeded(piece, last)
        logs.append(site.history_id)
    earlier = continuing.earlier(site.database, last)
    assert earlier.history_ids() == logs
    site.queue.delete(last)
    with pytest.raises(RequestError, match="There is no analysis"):
        earlier.history_ids()


def test_an_analysis_may_have_several_logs(site):
    first, oldest = site.succeeded(0), site.history_id
    names = {"history_id": site.accepted(1).history_ids["/history_id"], "previous_analysis_id": first}
    own = [names["history_id"], site.accepted(2).history_ids["/history_id"]]
    accepted = accept_document(KIND, REQUEST | names | {"other_history_ids": own})
    assert list(accepted.history_ids) == ["/history_id", "/other_history_ids/0", "/other_history_ids/1"]
    earlier = continuing.earlier(site.database, site.succeed(site.submit(accepted)))
    assert earlier.history_ids() == [oldest, *sorted(own)]
    assert (sorted(earlier.link()[0]), earlier.link()[1]) == (sorted(own), first)


def test_only_what_may_have_a_result_keeps_an_analysis_and_only_a_result_is_continued(site):
    first = site.succeeded(0)
    failed, cancelled = (site.submit(site.accepted(1, first)) for _ in range(2))
    site.queue.finish(failed, AnalysisError(code="time_limit", detail="", errors=[]))
    with pytest.raises(ConflictError, match=f"continued by: {cancelled}\\.$"):
        site.queue.delete(first)
    with pytest.raises(RequestError, match=r"^/previous_analysis_id: .* status is queued"):
        site.accepted(2, cancelled)
    site.queue.cancel(cancelled)
    for analysis_id, status in ((failed, "failed"), (cancelled, "cancelled")):
        with pytest.raises(RequestError, match=f"status is {status}"):
            site.accepted(2, analysis_id)
    assert [site.queue.delete(each) for each in (first, failed, cancelled)] == [True] * 3


def test_of_a_post_and_a_deletion_the_later_one_waits_and_is_refused(site):
    def during(action, *later):
        with ThreadPoolExecutor(1) as thread:
            with site.database.write() as connection:
                done, waiting = action(connection), thread.submit(*later)
                assert not wait([waiting], timeout=0.2).done
            return done, waiting.exception()

    first = site.succeeded(0)
    post = site.accepted(1, first)
    second, error = during(lambda connection: site.queue.submit(connection, post, None), site.queue.delete, first)
    assert isinstance(error, ConflictError)
    site.queue.delete(second)
    _, error = during(lambda connection: lifecycle.delete(connection, first), site.submit, post)
    assert error.errors[0].pointer == "/previous_analysis_id"
    with site.database.write() as connection:
        assert analyses.status_of(connection, first) is None
        assert histories.delete(connection, site.history_id)


def test_the_kind_may_refuse_a_log_before_anything_is_stored(site):
    def check_log(request, contents):
        raise RequestError.at("/history_id", f"{contents.rows} rows for {request.wall.thickness_mm:g} mm")

    with pytest.raises(RequestError, match="3 rows for 40 mm"):
        site.accepted(0, kind=dataclasses.replace(KIND, check_log=check_log))


def test_a_copy_of_the_database_keeps_states_and_links(sqlite_url, postgres_url):
    with closing(Site(sqlite_url)) as source, closing(Site(postgres_url)) as target:
        first, logs = source.succeeded(0), [source.history_id]
        second = source.succeeded(1, first)
        copy_database(source.database, target.queue)
        earlier = continuing.earlier(target.database, second)
        assert (earlier.state, earlier.history_ids()) == (STATE, [*logs, source.history_id])
