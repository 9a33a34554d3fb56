"""The `striation` command with one kind, `trial`, that is slow, greedy or broken on request.

Pool processes import the main module again, so they get the same table of kinds.
"""

import os
import sys
import time
from importlib import import_module
from types import ModuleType
from typing import Literal

from pydantic import Field

from striation.analyses.core.kind import Chunking, Kind
from striation.analyses.core.presentation import Presentation
from striation.cli import main
from striation.errors import RequestError
from striation.settings import quick_imports
from striation_schemas.base import Input, Output, Request


class TrialNest(Input):
    values: list[float]


class TrialRequest(Request):
    number: int = 0
    seconds: float = 0.0
    """Of each chunk."""
    spin: bool = False
    """Use that much CPU time, instead of sleeping."""
    quick: bool = True
    chunks: int = Field(1, ge=1)
    part_bytes: int = 0
    mishap: Literal["crash", "hoard", "refuse", "raise"] | None = None
    trace: str | None = None
    """A file to which each computation adds its chunk and process id as it starts."""
    gate: str | None = None
    """A file that the first chunk waits for, half done, so that no test depends on how fast the machine is."""
    nest: TrialNest | None = None


class TrialResult(Output):
    square: int
    order: list[int]
    total: float


def _compute(request, index, progress=lambda fraction: None):
    if request.trace:
        with open(request.trace, "a") as trace:
            trace.write(f"{index} {os.getpid()}\n")
    if index == request.chunks - 1:
        hoard = []
        match request.mishap:
            case "crash":
                os._exit(7)
            case "hoard":
                for _ in range(40):
                    hoard.append(b"x" * 2**25)
                    time.sleep(0.02)
                time.sleep(60)
            case "refuse":
                raise RequestError.at("/number", "Give another number")
            case "raise":
                raise ZeroDivisionError("only for the log")
    while request.gate and index == 0 and not os.path.exists(request.gate):
        progress(0.5)
        time.sleep(0.02)
    clock = time.process_time if request.spin else time.monotonic
    start = clock()
    while (elapsed := clock() - start) < request.seconds:
        progress(elapsed / request.seconds)
        sum(range(10_000)) if request.spin else time.sleep(0.005)
    return index.to_bytes(4) + os.urandom(request.part_bytes)


def _merge(request, parts, context):
    context.warn("trial", "Only a trial")
    order = [int.from_bytes(part[:4]) for part in parts]
    return TrialResult(square=request.number**2, order=order, total=sum(request.nest.values) if request.nest else 0)


TRIAL = Kind(
    name="trial",
    title="Trial",
    request=TrialRequest,
    result=TrialResult,
    prepare=lambda request: request,
    run=lambda request, context: _merge(request, [_compute(request, 0, context.progress)], context),
    present=lambda request, result: Presentation(f"The square is {result.square}."),
    is_quick=lambda request: request.quick,
    chunking=Chunking(lambda request: request.chunks, _compute, _merge),
)


def _warm_up():
    """The trial has no kernels to load."""
    import_module("striation.jobs.tasks")


# pytest imports this file too, in search of doctests, and must keep the real table.
if __name__ in ("__main__", "__mp_main__"):
    # Importing the real table would double the time that each process takes to start.
    table = sys.modules["striation.analyses.kinds"] = ModuleType("striation.analyses.kinds")
    table.KINDS = {TRIAL.name: TRIAL}

if __name__ == "__main__":
    with quick_imports():
        from striation.api import openapi
        from striation.jobs import launch, rehearsal
    # Each would take a third of a start, and the tests of the real service have both.
    rehearsal.load_kernels, openapi.build = _warm_up, lambda app: {}
    launch.PRELOADED = ["pebble", "striation.cli", "striation.jobs.child", "striation.analyses.core.execution"]
    main()
