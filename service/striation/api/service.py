"""What routes work with, and the dependencies that give it to them."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar
from uuid import UUID

import anyio
from fastapi import Depends, Path, Request

from striation.api.turns import Turns
from striation.api.waiting import Waiters
from striation.jobs.pool import Pool
from striation.jobs.queue import Queue
from striation.settings import Settings

Value = TypeVar("Value")

_HELPER_PROCESSES = 3


class Service:
    def __init__(self, settings: Settings, queue: Queue) -> None:
        self.settings = settings
        self.root_path = settings.root_path
        """What goes before every path in an answer: empty, or such as `/plant`."""
        self.queue = queue
        self.database = queue.database
        self.waiters = Waiters()
        self.turns = Turns()
        queue.signals.subscribe("ended", self.waiters.notify)
        queue.signals.subscribe("assessed", self.waiters.notify)
        self._helpers = Pool(settings, _HELPER_PROCESSES)
        # Threads of their own, so that a line of uploads leaves those for queries free.
        self._helper_threads = anyio.CapacityLimiter(_HELPER_PROCESSES)

    async def offload(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Run a top-level function in another process, within the limits of an analysis.

        Its arguments, result and exceptions must pickle. There, `striation.jobs.child.database()` is the database.
        """

        def run() -> Value:
            with self._helpers.process() as process:
                return process.run(function, *arguments, time_limit_s=self.settings.time_limit_s)

        return await anyio.to_thread.run_sync(run, limiter=self._helper_threads)

    def close(self) -> None:
        self._helpers.close()


# These are `async` only so that FastAPI does not hand them to a thread.
async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _caller(request: Request) -> str | None:
    name: str | None = request.state.key_name
    return name


async def _analysis_id(analysis_id: Annotated[UUID, Path(description="The analysis's `id`.")]) -> str:
    return str(analysis_id)


CurrentService = Annotated[Service, Depends(_service)]
Caller = Annotated[str | None, Depends(_caller)]
"""The name of the request's key; None on a service without keys."""
AnalysisId = Annotated[str, Depends(_analysis_id)]
"""For a path with `{analysis_id:uuid}`."""
