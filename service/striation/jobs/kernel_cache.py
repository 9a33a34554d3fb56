"""Where numba keeps compiled kernels. Imports nothing heavy, since it must run before numba is imported."""

import atexit
import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def ensure_writable() -> Path:
    """A folder that numba can write to, which this process's children will use too.

    numba refuses to import a cached function otherwise, even one that is compiled already.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen) if chosen else Path(__file__).parents[1] / "mechanics" / "__pycache__"
    if _is_writable(folder):
        return folder
    personal = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "striation")
    if not chosen and personal.is_absolute() and _is_writable(personal):
        substitute = personal
    else:
        from striation.jobs.scratch import temporary_folder

        lifetime = ExitStack()
        substitute = lifetime.enter_context(temporary_folder("kernels"))
        atexit.register(lifetime.close)
        if chosen:
            # Kernels compiled into a read-only image. File by file, as a copy of the tree would be read-only too.
            for source in folder.rglob("*.nb[ic]"):
                target = substitute / source.relative_to(folder)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
    os.environ["NUMBA_CACHE_DIR"] = str(substitute)
    return substitute
