"""From a plant's log to its usage.

Rainflow: 10 million samples of white noise, with the indices of every cycle, in turn with pyLife's four-point
detector and its full recorder. CPU time.

The log is a CSV file at 1 Hz with ISO timestamps: 290 C with sensor noise of 0.3 K, read to 0.01 K, and a trip of
200 K every week. The noise turns the stress round between most samples, which is the hard case.

Upload: a year of it is posted to a real service on SQLite, until the 201, in turn with polars parsing the same file
into times and temperatures in the quickest way that we found: as text, and then with the format given. Wall time.

Usage: a stainless wall of 40 mm at 10,000 W/(m2 K), from the request to the finished analysis on that service. Memory
is the largest resident size of any process of the service's pool, sampled every 20 ms.
"""

import contextlib
import http.client
import json
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
import psutil
from pylife.stress.rainflow import FourPointDetector, FullRecorder

from benchmarks.measure import Figure, median_seconds
from striation.mechanics.fatigue.rainflow import count_cycles
from tests.processes import Running, finished

YEAR = 365 * 86_400
FORMAT = "%Y-%m-%d %H:%M:%S"
REQUEST = {
    "wall": {"thickness_mm": 40},
    "material": {"name": "austenitic-stainless"},
    "heat_transfer_w_m2k": 10_000,
    "fatigue_curve": {"type": "asme_austenitic"},
}
EVERYTHING = {
    "design_stress_intensity_mpa": 115,
    "environment": {"type": "stainless"},
    "crack": {"shape": "surface", "depth_mm": 2, "length_mm": 10},
    "growth_law": {"type": "strain_intensity"},
}


def write_log(path: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    with path.open("wb") as file:
        for start in range(0, rows, 1_000_000):
            seconds = np.arange(start, min(start + 1_000_000, rows))
            trips = np.interp(seconds % 604_800, [86_400, 86_430, 90_000, 104_400], [290, 90, 90, 290])
            frame = {
                "timestamp": np.datetime64("2025-01-01", "ms") + 1_000 * seconds,
                "temperature_c": (trips + random.normal(0, 0.3, len(seconds))).round(2),
            }
            pl.DataFrame(frame).write_csv(file, include_header=start == 0, datetime_format=FORMAT)


def upload(service: Running, path: Path, query: str = "") -> str:
    """With sendfile, so that the client takes little of the machine that it shares with the service."""
    with contextlib.closing(http.client.HTTPConnection(service.url.removeprefix("http://"))) as connection:
        connection.request("POST", f"/v1/histories?{query}", headers={"Content-Length": str(path.stat().st_size)})
        with path.open("rb") as file:
            connection.sock.sendfile(file)
        response = connection.getresponse()
        answer = json.load(response)
    assert response.status == 201, answer
    return answer["id"]


def usage(service: Running, history_id: str, **more: object) -> str:
    response = service.client.post("/v1/analyses/fatigue-usage", json=REQUEST | more | {"history_id": history_id})
    analysis = finished(service.client, response)
    assert analysis["result"]["usage"] > 0
    return analysis["id"]


@contextlib.contextmanager
def watching_memory(service: Running) -> Iterator[list[float]]:
    """Gives a list that holds the peak in GB when the block ends."""
    peak, done = [0.0], threading.Event()
    processes = service.pool_processes()

    def watch() -> None:
        while not done.wait(0.02):
            with contextlib.suppress(psutil.Error):
                peak[0] = max(peak[0], *(process.memory_info().rss / 1e9 for process in processes))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()


def _rainflow() -> Iterator[Figure]:
    noise = np.random.default_rng(1).normal(size=10_000_000)
    ours, theirs = median_seconds(
        lambda: count_cycles(noise),
        lambda: FourPointDetector(recorder=FullRecorder()).process(noise),
        repeats=5,
        clock=time.process_time,
    )
    yield Figure("Rainflow of 10 million samples", ours, "s")
    yield Figure("Rainflow, time over pyLife's", ours / theirs, "times", at_most=1)


def _histories(service: Running, year: Path, tenth: Path) -> Iterator[Figure]:
    ids: dict[Path, str] = {}

    def upload_of(path: Path) -> None:
        ids[path] = upload(service, path)

    def parse() -> None:
        pl.read_csv(year).with_columns(pl.col("timestamp").str.to_datetime(FORMAT, cache=False))

    whole, part, polars = median_seconds(lambda: upload_of(year), lambda: upload_of(tenth), parse, repeats=3)
    yield Figure(f"Upload of a year at 1 Hz ({year.stat().st_size / 1e6:.0f} MB)", whole, "s")
    yield Figure("Upload, time over polars's", whole / polars, "times", at_most=3)
    yield Figure("Upload, ten times the rows", whole / part, "times", at_most=12)

    with watching_memory(service) as peak:
        upload_of(year)
        whole, part = median_seconds(lambda: usage(service, ids[year]), lambda: usage(service, ids[tenth]), repeats=3)
    yield Figure("Usage of a year at 1 Hz", whole, "s", at_most=10)
    yield Figure("Peak memory of upload and usage", peak[0], "GB", at_most=1)
    yield Figure("Usage, ten times the rows", whole / part, "times", at_most=12)

    start = time.perf_counter()
    usage(service, ids[tenth], **EVERYTHING)
    yield Figure("A tenth of the year with Ke, Fen and a surface crack", time.perf_counter() - start, "s")
    constant, varying = median_seconds(
        lambda: usage(service, ids[tenth]), lambda: usage(service, ids[tenth], material={"name": "sus316"}), repeats=3
    )
    yield Figure("A tenth of the year with properties that follow temperature", varying / constant, "times constants")


def run() -> Iterator[Figure]:
    yield from _rainflow()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_log(folder / "year.csv", YEAR)
        write_log(folder / "tenth.csv", YEAR // 10)
        with contextlib.closing(Running(folder, f"sqlite:///{folder}/striation.db")) as service:
            yield from _histories(service.ready(), folder / "year.csv", folder / "tenth.csv")
