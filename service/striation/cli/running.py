"""The long-running commands, from start-up to a clean stop."""

import gc
import logging
import signal
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from types import FrameType

import uvicorn

from striation import __version__
from striation.api.access import HOW_TO_MAKE_A_KEY, is_loopback
from striation.api.app import create_app
from striation.api.memory import renew_swollen_connections, return_freed_memory
from striation.api.protocol import Protocol
from striation.api.service import Service
from striation.cli.common import claim_file, open_database
from striation.components.backlog import working_off
from striation.components.settling import follow_analyses
from striation.components.upgrading import reassessing
from striation.errors import StartupError
from striation.jobs import scratch
from striation.jobs.queue import Queue, migrate
from striation.jobs.worker import Worker
from striation.settings import Settings, seldom_collecting
from striation.store import keys
from striation.store.database import Database

log = logging.getLogger("striation")

_GRACE_S = 5


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short the handing back of work.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt


@contextmanager
def _until_signalled(settings: Settings) -> Iterator[tuple[ExitStack, Database]]:
    """Ctrl-C or SIGTERM ends the block, and unwinds whatever has been started by then."""
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        yield stack, stack.enter_context(open_database(settings))
    log.info("Stopped.")


def _open_queue(stack: ExitStack, settings: Settings, database: Database) -> Queue:
    log.info("Striation %s. The data lives in %s", __version__, database.location)
    scratch.sweep()
    migrate(database)
    queue = stack.enter_context(closing(Queue(settings, database)))
    follow_analyses(queue)
    return queue


def _prepare_worker(stack: ExitStack, settings: Settings, queue: Queue) -> Worker:
    worker = Worker(settings, queue)
    stack.callback(worker.stop)
    worker.prepare()
    return worker


def _bind(settings: Settings) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        return socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        raise StartupError(
            f"Cannot listen on {settings.host}:{settings.port}: {error.strerror}. Give another --host or --port."
        ) from None


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.waiters.release_all()
        await super().shutdown(sockets)


def serve(settings: Settings) -> None:
    with _until_signalled(settings) as (stack, database):
        if database.is_sqlite:
            if not settings.workers:
                raise StartupError("With SQLite the service computes by itself. Give --workers 1 or more.")
            claim_file(stack, database.path, "Several need PostgreSQL.")
        return_freed_memory()
        renew_swollen_connections(database.engine)
        queue = _open_queue(stack, settings, database)
        with database.read() as connection:
            keys_exist = keys.any_exist(connection)
        if not keys_exist and not is_loopback(settings.host):
            raise StartupError(
                f"With no key, anyone who can reach {settings.host} could read and delete analyses. {HOW_TO_MAKE_A_KEY}"
            )
        # Listening already, so that a request that comes while kernels are compiled waits and is not refused.
        listener = stack.enter_context(_bind(settings))
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        log.info("Listening on %s. A request that comes now is answered when the service is ready.", url)
        worker = _prepare_worker(stack, settings, queue) if settings.workers else None
        service = stack.enter_context(closing(Service(settings, queue)))
        with seldom_collecting():
            app = create_app(service, keys_exist)
            app.openapi()
        if worker:
            worker.start()
        stack.enter_context(working_off(queue))
        stack.enter_context(reassessing(queue))
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            lifespan="off",
            ws="none",
            http=Protocol.with_stall_limit(settings.stall_limit_s),
            timeout_graceful_shutdown=_GRACE_S,
            # Longer than clients and proxies keep a connection, so that it is never closed as they reuse it.
            timeout_keep_alive=75,
        )
        # A full collection over all that has been imported would stall every request.
        gc.freeze()
        # A thread that validates a large request then gives way to the event loop sooner.
        sys.setswitchinterval(0.001)
        log.info("Ready. The docs are at %s/docs", url, extra={"url": url, "worker_id": worker and worker.id})
        _Server(config, service).run([listener])


def work(settings: Settings) -> None:
    with _until_signalled(settings) as (stack, database):
        if database.is_sqlite:
            raise StartupError(
                "Separate workers need PostgreSQL; set STRIATION_DATABASE_URL. With SQLite, `striation serve` computes."
            )
        if not settings.workers:
            raise StartupError("A worker needs --workers 1 or more.")
        worker = _prepare_worker(stack, settings, _open_queue(stack, settings, database))
        worker.start()
        log.info("Ready. Computing up to %d analyses at once.", settings.workers, extra={"worker_id": worker.id})
        while True:
            time.sleep(1)
