"""A sweep of 10,000 thermal lives against the same lives as single analyses.

The grid is 100 rise times by 100 surface stresses of Kamaya's surface crack. Both sides run in this process, from the
JSON request to the JSON that is stored, and are timed by CPU time. The singles run between the sweep's chunks, so
that a busy machine slows both alike. Memory is the peak of this process, with the interpreter and the compiled
kernels in it.
"""

import itertools
import resource
import sys
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Figure
from striation.analyses.core.execution import execute
from striation.analyses.core.kind import Context
from striation.analyses.kinds import KINDS
from striation_schemas.crack_growth import KAMAYA_CASE

RISE_TIMES_S = np.geomspace(0.5, 200, 100).tolist()
STRESSES_MPA = np.linspace(300, 1500, 100).tolist()
REQUEST = {
    "analysis": {"kind": "crack-growth", "input": KAMAYA_CASE},
    "vary": [
        {"pointer": "/loads/0/rise_time_s", "values": RISE_TIMES_S},
        {"pointer": "/loads/0/peak_surface_stress_mpa", "values": STRESSES_MPA},
    ],
    "outputs": ["/cycles", "/life_ratio"],
}


class _Singles:
    def __init__(self) -> None:
        self.seconds = 0.0
        self._done = 0
        self._grid = list(itertools.product(RISE_TIMES_S, STRESSES_MPA))

    def catch_up(self, fraction: float) -> None:
        start, stop = time.process_time(), round(fraction * len(self._grid))
        for rise_time, stress in self._grid[self._done : stop]:
            load = KAMAYA_CASE["loads"][0] | {"rise_time_s": rise_time, "peak_surface_stress_mpa": stress}
            execute(KINDS["crack-growth"], KAMAYA_CASE | {"loads": [load]}).result.model_dump_json()
        self._done = stop
        self.seconds += time.process_time() - start


def run() -> Iterator[Figure]:
    execute(KINDS["crack-growth"], KAMAYA_CASE)
    singles, start = _Singles(), time.process_time()
    outcome = execute(KINDS["sweep"], REQUEST, Context(progress=singles.catch_up))
    KINDS["sweep"].present(outcome.request, outcome.result)
    outcome.result.model_dump_json()
    singles.catch_up(1.0)
    sweep = time.process_time() - start - singles.seconds
    assert (outcome.result.case_count, outcome.result.failed_count) == (10_000, 0)
    # Linux counts kibibytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    yield Figure("sweep of 10,000 thermal lives", sweep, "s")
    yield Figure("sweep over 10,000 single analyses", sweep / singles.seconds, "times", at_most=1.5)
    yield Figure("peak memory", peak / 1e6, "MB", at_most=500)
