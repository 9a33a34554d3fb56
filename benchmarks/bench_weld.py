"""The weld example against one constant-amplitude Paris life in damocles.

The weld's time runs from the JSON document to the result model: validation, the redistribution of the residual stress,
all three lives and the tables. The two take turns in one process, and the medians of their CPU times are compared.
"""

import json
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, median_seconds
from benchmarks.peers import one_paris_life
from striation.analyses.core.execution import execute
from striation.analyses.weld_crack_growth import KIND


def run() -> Iterator[Figure]:
    document = json.loads((Path(__file__).parents[1] / "examples/weld-crack-growth.json").read_text(encoding="utf-8"))
    weld, peer = median_seconds(lambda: execute(KIND, document), one_paris_life, repeats=100, clock=time.process_time)
    yield Figure("Weld life", 1000 * weld, "ms")
    yield Figure("Weld life over one Paris life in damocles", weld / peer, "times", at_most=50)
