"""One life under two noisy thermal histories of 2,000 points each, in a plate that is free to bend.

No request has more points, and a free plate is solved twice as finely as any other wall. Memory is the peak of this
process, with the interpreter and the compiled kernels in it.
"""

import resource
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Figure
from striation.analyses.core.execution import execute
from striation.analyses.crack_growth import KIND
from striation_schemas.crack_growth import KAMAYA_CASE

POINTS = 2_000


def _noisy_load(seed: int) -> dict[str, Any]:
    fluid = 220 + 60 * np.cos(np.linspace(0, 2 * np.pi, POINTS)) + np.random.default_rng(seed).normal(0, 3, POINTS)
    return {
        "type": "thermal_history",
        "time_s": (10.0 * np.arange(POINTS)).tolist(),
        "fluid_temperature_c": fluid.tolist(),
        "heat_transfer_w_m2k": 25_000,
        "cycles_per_year": 10,
    }


def run() -> Iterator[Figure]:
    execute(KIND, KAMAYA_CASE)
    wall, loads = {"thickness_mm": 20, "bending_restraint": 0}, [_noisy_load(1), _noisy_load(2)]
    start = time.process_time()
    execute(KIND, KAMAYA_CASE | {"wall": wall, "loads": loads, "final_depth_mm": 15})
    yield Figure("life under two noisy loads", time.process_time() - start, "s")
    # Linux counts kibibytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    yield Figure("peak memory", peak / 1e6, "MB", at_most=1_000)
