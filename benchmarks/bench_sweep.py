"""A sweep of 10,000 thermal lives against the same lives as single analyses.

The grid is 100 rise times by 100 surface stresses of Kamaya's surface crack. Both sides run in this process, from the
JSON request to the JSON that is stored, and are timed by CPU time. The singles run half before and half after the
sweep. Memory is the peak of this process, with the interpreter and the compiled kernels in it.
"""

import itertools
import resource
import sys
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Figure
from striation.analyses.execution import execute
from striation.analyses.kinds import KINDS
from striation_schemas.crack_growth import KAMAYA_CASE

RISE_TIMES_S = np.geomspace(0.5, 200, 100).tolist()
STRESSES_MPA = np.linspace(300, 1500, 100).tolist()


def _singles_seconds(rise_times: list[float]) -> float:
    start = time.process_time()
    for rise_time, stress in itertools.product(rise_times, STRESSES_MPA):
        load = KAMAYA_CASE["loads"][0] | {"rise_time_s": rise_time, "peak_surface_stress_mpa": stress}
        execute(KINDS["crack-growth"], KAMAYA_CASE | {"loads": [load]}).result.model_dump_json()
    return time.process_time() - start


def _sweep_seconds() -> float:
    request = {
        "analysis": {"kind": "crack-growth", "input": KAMAYA_CASE},
        "vary": [
            {"pointer": "/loads/0/rise_time_s", "values": RISE_TIMES_S},
            {"pointer": "/loads/0/peak_surface_stress_mpa", "values": STRESSES_MPA},
        ],
        "outputs": ["/cycles", "/life_ratio"],
    }
    start = time.process_time()
    outcome = execute(KINDS["sweep"], request)
    KINDS["sweep"].present(outcome.request, outcome.result)
    outcome.result.model_dump_json()
    seconds = time.process_time() - start
    assert (outcome.result.case_count, outcome.result.failed_count) == (10_000, 0)
    return seconds


def run() -> Iterator[Figure]:
    execute(KINDS["crack-growth"], KAMAYA_CASE)
    singles = _singles_seconds(RISE_TIMES_S[::2])
    sweep = _sweep_seconds()
    singles += _singles_seconds(RISE_TIMES_S[1::2])
    # Linux counts kibibytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    yield Figure("sweep of 10,000 thermal lives", sweep, "s")
    yield Figure("sweep over 10,000 single analyses", sweep / singles, "times", at_most=1.5)
    yield Figure("peak memory", peak / 1e6, "MB", at_most=500)
