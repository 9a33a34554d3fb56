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
    """A cell is empty where its channel has no good reading."""
    start = history.contents.start
    for number, chunk in enumerate(history.channels()):
        times = pl.Series("timestamp" if start else "time_s", chunk.times)
        if start:
            times = _timestamps(times, datetime.fromisoformat(start), history.contents.timezone)
        channels = {"temperature_c": chunk.temperature, "pressure_mpa": chunk.pressure, "flow_kg_s": chunk.flow}
        columns = [pl.Series(name, each, nan_to_null=True) for name, each in channels.items() if each is not None]
        yield pl.DataFrame([times, *columns]).write_csv(include_header=not number).encode()
