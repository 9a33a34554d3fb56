"""Takes a request's body off the wire and onto disk, so that a slow sender holds no memory and no turn."""

import asyncio
import errno
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from striation.api.forms import FileForm
from striation.api.problems import ProblemError
from striation.api.turns import LARGEST_SMALL
from striation.jobs.scratch import temporary_folder


async def incoming(request: Request, stall_limit_s: float, check_size: Callable[[int], None]) -> AsyncIterator[bytes]:
    """The body in pieces. `check_size` is told the declared size and then how much has come, and may raise."""
    check_size(int(request.headers.get("content-length", 0)))
    pieces, size = request.stream(), 0
    while True:
        try:
            async with asyncio.timeout(stall_limit_s):
                piece = await anext(pieces, b"")
        except TimeoutError:
            detail = f"No more of the body came for {stall_limit_s:g} s, and nothing was stored. Send it again."
            raise ProblemError(408, detail, headers={"Connection": "close"}) from None
        if not piece:
            return
        size += len(piece)
        check_size(size)
        yield piece


async def gather(pieces: AsyncIterator[bytes]) -> bytes:
    """The next pieces, until they are no longer small or there are no more."""
    gathered, size = [], 0
    while size <= LARGEST_SMALL and (piece := await anext(pieces, b"")):
        gathered.append(piece)
        size += len(piece)
    return b"".join(gathered)


async def pour(pieces: AsyncIterator[bytes], write: Callable[[bytes], object]) -> None:
    """`write` runs in a thread."""
    while batch := await gather(pieces):
        await run_in_threadpool(write, batch)


@contextmanager
def _room_needed() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise ProblemError(507, "The service's temporary folder has no room for this request.") from None


@asynccontextmanager
async def temporary_path() -> AsyncIterator[Path]:
    """For a file that a helper process can read. Within the block, a full disk is a 507."""
    # A folder, since Windows lets no second process open a temporary file.
    with _room_needed(), temporary_folder("upload") as folder:
        path = folder / "body"
        try:
            yield path
        finally:
            # Freeing gigabytes takes long enough to hold up other requests.
            await run_in_threadpool(path.unlink, missing_ok=True)


@asynccontextmanager
async def uploaded_file(
    request: Request, stall_limit_s: float, check_size: Callable[[int], None], is_form: bool
) -> AsyncIterator[Path]:
    """The body, or the one part of its form, in a file that a helper process can read."""
    pieces = incoming(request, stall_limit_s, check_size)
    async with temporary_path() as path:
        with path.open("wb") as file:
            if is_form:
                form = FileForm(request.headers.get("content-type", ""), file.write)
                await pour(pieces, form.write)
                form.finish()
            else:
                await pour(pieces, file.write)
        yield path
