"""What a log's further channels cost, and what it costs to continue an analysis.

The log is that of a steam header at 540 C, 16 MPa and 60 kg/s, with noise on each channel and a trip every week. The
wall is a stainless pipe of 40 mm. Times are wall times on a real service on SQLite, from the request to the finished
analysis, and memory is the largest resident size of any process of its pool.

Channels: a year at 1 Hz, with pressure, flow, Gnielinski's film and creep, in turn with the same temperatures alone
under a constant film.

Continuing: with all of those, a day is added to a week and to ten years, which were taken in a month at a time. These
logs have a sample a minute, so that the fixed costs, which alone could grow with the chain, weigh the most.
"""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.bench_plant import FORMAT, YEAR, upload, usage, watching_memory
from benchmarks.measure import Figure, median_seconds
from tests.processes import Running

DAY, WEEK, MONTH = 86_400, 604_800, YEAR // 12
PIPE = {"wall": {"thickness_mm": 40, "inner_radius_mm": 150}}
MONITORED = PIPE | {
    "heat_transfer_w_m2k": None,
    "heat_transfer": {"type": "gnielinski", "minimum_w_m2k": 300},
    "pressure": {"type": "logged"},
    "creep": {"rupture_curve": {"type": "larson_miller", "parameter_k": [18e3, 22e3], "stress_mpa": [230, 34]}},
}
CHANNELS = "pressure_column=3&flow_column=4"
# Each column's steady value, its value in a trip, the seconds that it takes to get there, and its noise.
_COLUMNS = {"temperature_c": (540, 340, 30, 0.3), "pressure_mpa": (16, 8, 600, 0.02), "flow_kg_s": (60, 10, 100, 0.3)}


def write_log(path: Path, start: int, end: int, step: int = 1) -> Path:
    random = np.random.default_rng(start)
    with path.open("wb") as file:
        for first in range(start, end, 1_000_000 * step):
            seconds = np.arange(first, min(first + 1_000_000 * step, end), step)
            frame = {"timestamp": np.datetime64("2025-01-01", "ms") + 1_000 * seconds}
            for name, (steady, tripped, fall, noise) in _COLUMNS.items():
                course = np.interp(
                    seconds % WEEK, [DAY, DAY + fall, 90_000, 104_400], [steady, tripped, tripped, steady]
                )
                frame[name] = (course + random.normal(0, noise, len(seconds))).round(2)
            pl.DataFrame(frame).write_csv(file, include_header=first == start, datetime_format=FORMAT)
    return path


def _channels(service: Running, path: Path) -> Iterator[Figure]:
    with watching_memory(service) as peak:
        write_log(path, 0, YEAR)
        one, three = upload(service, path, "column=2"), upload(service, path, CHANNELS)
        alone, monitored = median_seconds(
            lambda: usage(service, one, **PIPE), lambda: usage(service, three, **MONITORED), repeats=3
        )
    yield Figure("A year at 1 Hz with pressure, flow, Gnielinski's film and creep", monitored, "s")
    yield Figure("That, over one channel", monitored / alone, "times", at_most=3)
    yield Figure("Peak memory of upload and usage", peak[0], "GB", at_most=1)

    write_log(path, 0, YEAR // 10)
    one, three = upload(service, path, "column=2"), upload(service, path, CHANNELS)
    named = {"material": {"name": "sus316"}}
    alone, monitored = median_seconds(
        lambda: usage(service, one, **PIPE, **named), lambda: usage(service, three, **MONITORED, **named), repeats=1
    )
    yield Figure(
        "The same for a tenth of the year, with properties that follow temperature", monitored / alone, "times"
    )


def _continuing(service: Running, path: Path) -> Iterator[Figure]:
    def logged(start: int, end: int) -> str:
        return upload(service, write_log(path, start, end, 60), CHANNELS)

    week, years = usage(service, logged(0, WEEK), **MONITORED), None
    for month in range(120):
        years = usage(service, logged(month * MONTH, (month + 1) * MONTH), **MONITORED, previous_analysis_id=years)
    # Both are days with no trip.
    after_week, after_years = logged(WEEK, WEEK + DAY), logged(10 * YEAR, 10 * YEAR + DAY)
    short, long = median_seconds(
        lambda: usage(service, after_week, **MONITORED, previous_analysis_id=week),
        lambda: usage(service, after_years, **MONITORED, previous_analysis_id=years),
        repeats=15,
    )
    yield Figure("Adding a day to ten years", 1e3 * long, "ms")
    yield Figure("That, over adding it to a week", long / short, "times", at_most=1.5)


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with contextlib.closing(Running(folder, f"sqlite:///{folder}/striation.db")) as service:
            yield from _channels(service.ready(), folder / "log.csv")
            yield from _continuing(service, folder / "log.csv")
