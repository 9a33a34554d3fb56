"""Starting with no compiled kernels, and with processes that cannot start."""

import json
import os
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest

from striation.errors import ProcessDiedError
from striation.jobs.pool import Pool
from striation.settings import Settings
from tests.cases import EXAMPLES
from tests.processes import STRIATION, command


def test_processes_that_meet_an_empty_cache_compile_each_kernel_once(monkeypatch, sqlite_url, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setenv("NUMBA_DEBUG_CACHE", "1")
    # Each waits until the other has done its imports, so that both want the first kernel at the same moment.
    together = (
        "import os, time, striation.jobs.tasks\n"
        f"os.mkdir(os.path.join({str(tmp_path)!r}, str(os.getpid())))\n"
        f"while sum(map(str.isdigit, os.listdir({str(tmp_path)!r}))) < 2: time.sleep(0.005)\n"
    )
    program = (*STRIATION[:-1], together + STRIATION[-1])
    arguments = (sqlite_url, "analyze", "rainflow", EXAMPLES / "rainflow.json")
    with ThreadPoolExecutor(2) as threads:
        runs = list(threads.map(lambda _: command(*arguments, program=program), range(2)))
    assert [run.returncode for run in runs] == [0, 0], [run.stderr for run in runs]
    saved = re.findall(r"data saved to '(.*)'", runs[0].stdout + runs[1].stdout)
    assert len(saved) == len(list(tmp_path.rglob("*.nbc"))) > 0
    first, second = (json.loads(re.sub(r"\[cache\].*", "", run.stdout)) for run in runs)
    assert first == second


def test_a_pool_whose_processes_cannot_start_says_so_and_does_not_wait_for_ever(monkeypatch, sqlite_url):
    # A pool sets variables for its processes, which later tests must not inherit.
    for name in ("PYTHONPATH", "PYTHONSAFEPATH"):
        monkeypatch.setenv(name, os.environ.get(name, ""))
    with closing(Pool(Settings(database_url=sqlite_url), 2, partial(os._exit, 3))) as pool:
        pool.fill()
        with pytest.raises(ProcessDiedError, match="could not start: exit code 3"), pool.process():
            pass
