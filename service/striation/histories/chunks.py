"""A history as compressed chunks. The format is stored in databases, and so can never change."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from striation.mechanics.compiled import Floats, Integers
from striation_schemas.base import AnalysisWarning
from striation_schemas.histories import HistoryContents


def encode(times_us: Integers, temperatures_c: Floats) -> bytes:
    """Parquet with Zstandard. Steps, unlike times, repeat, and so take almost no room; the first is from zero."""
    chunk = io.BytesIO()
    frame = pl.DataFrame({"step_us": np.diff(times_us, prepend=0), "temperature_c": temperatures_c})
    # Higher levels take twice as long, and save almost nothing on a sensor's noise.
    frame.write_parquet(chunk, compression="zstd", compression_level=1, statistics=False)
    return chunk.getvalue()


def decode(chunk: bytes) -> tuple[Floats, Floats]:
    """Times in seconds, and temperatures in Celsius."""
    frame = pl.read_parquet(io.BytesIO(chunk))
    return np.cumsum(frame["step_us"].to_numpy()) / 1e6, frame["temperature_c"].to_numpy(writable=True)


def iso_format(moment: datetime) -> str:
    text = moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")
    return moment.isoformat() if moment.microsecond % 1_000 else text


@dataclass(frozen=True)
class ChunkedHistory:
    """What an analysis reads, wherever the chunks are kept. A log with dates counts seconds from its start."""

    contents: HistoryContents
    encoded: Callable[[], Iterable[bytes]]

    @property
    def rows(self) -> int:
        return self.contents.rows

    @property
    def warnings(self) -> Sequence[AnalysisWarning]:
        return self.contents.warnings

    def timestamp(self, time_s: float) -> str | None:
        if self.contents.start is None:
            return None
        start, elapsed = datetime.fromisoformat(self.contents.start), timedelta(seconds=round(time_s, 3))
        if self.contents.timezone is None:
            return iso_format(start + elapsed)
        return iso_format((start.astimezone(UTC) + elapsed).astimezone(ZoneInfo(self.contents.timezone)))

    def chunks(self) -> Iterator[tuple[Floats, Floats]]:
        return map(decode, self.encoded())


def rehearsal_history(history_id: str) -> ChunkedHistory:
    """One short trip, whatever the id: enough for an example to reach every kernel before real work arrives."""
    contents = HistoryContents(
        rows=3,
        start=None,
        end=None,
        duration_s=600,
        min_c=90,
        max_c=290,
        column="temperature_c",
        time_column="time_s",
        unit="c",
        timezone=None,
        repairs=[],
        warnings=[],
    )
    return ChunkedHistory(contents, lambda: [encode(np.array([0, 10, 600]) * 10**6, np.array([290.0, 90.0, 90.0]))])
