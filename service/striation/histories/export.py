"""A history as a clean CSV file, which reads back as the same history."""

from collections.abc import Iterator
from datetime import UTC, datetime

import polars as pl

from striation.histories.chunks import ChunkedHistory


def _timestamps(times_s: pl.Series, start: datetime, zone: str | None) -> pl.Series:
    if zone:
        start = start.astimezone(UTC)
    moments = (times_s * 1e6).round().cast(pl.Int64).cast(pl.Duration("us")) + start.replace(tzinfo=None)
    pattern = "%Y-%m-%dT%H:%M:%S%.f"
    if zone:
        return moments.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.to_string(pattern + "%:z")
    return moments.dt.to_string(pattern + (start.isoformat()[-6:] if start.tzinfo else ""))


def as_csv(history: ChunkedHistory) -> Iterator[bytes]:
    start = history.contents.start
    yield b"timestamp,temperature_c\n" if start else b"time_s,temperature_c\n"
    for seconds, temperatures in history.chunks():
        times = pl.Series(seconds)
        if start:
            times = _timestamps(times, datetime.fromisoformat(start), history.contents.timezone)
        yield pl.DataFrame({"time": times, "temperature": temperatures}).write_csv(include_header=False).encode()
