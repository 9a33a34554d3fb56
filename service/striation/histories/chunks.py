"""A history as compressed chunks. The format is stored in databases, and so can never change."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.monitoring.channels import Channels
from striation_schemas.base import AnalysisWarning
from striation_schemas.histories import HistoryContents

_FURTHER_COLUMNS = ("pressure_mpa", "flow_kg_s")


def encode(
    times_us: Integers, temperatures_c: Floats, pressures_mpa: Floats | None = None, flows_kg_s: Floats | None = None
) -> bytes:
    """Parquet with Zstandard. Steps, unlike times, repeat, and so take almost no room; the first is from zero."""
    chunk = io.BytesIO()
    further = zip(_FURTHER_COLUMNS, (pressures_mpa, flows_kg_s), strict=True)
    columns = {"step_us": np.diff(times_us, prepend=0), "temperature_c": temperatures_c}
    frame = pl.DataFrame(columns | {name: values for name, values in further if values is not None})
    # Higher levels take twice as long, and save almost nothing on a sensor's noise.
    frame.write_parquet(chunk, compression="zstd", compression_level=1, statistics=False)
    return chunk.getvalue()


def decode(chunk: bytes) -> tuple[Floats, Floats]:
    """Times in seconds, and temperatures in Celsius, of the rows that have a temperature."""
    frame = pl.read_parquet(io.BytesIO(chunk), columns=["step_us", "temperature_c"])
    times, temperatures = np.cumsum(frame["step_us"].to_numpy()) / 1e6, frame["temperature_c"].to_numpy(writable=True)
    absent = np.isnan(temperatures)
    return (times[~absent], temperatures[~absent]) if absent.any() else (times, temperatures)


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
        """The rows that have a temperature."""
        return (chunk for chunk in map(decode, self.encoded()) if len(chunk[0]))

    def channels(self) -> Iterator[Channels]:
        """Every row, with NaN where a channel has no good reading."""
        for chunk in self.encoded():
            frame = pl.read_parquet(io.BytesIO(chunk))
            found = (frame[name].to_numpy(writable=True) if name in frame else None for name in _FURTHER_COLUMNS)
            times = np.cumsum(frame["step_us"].to_numpy()) / 1e6
            yield Channels(times, frame["temperature_c"].to_numpy(writable=True), *found)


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
        pressure_column="pressure_mpa",
        pressure_unit="mpa",
        pressure_reference="gauge",
        min_pressure_mpa=7,
        max_pressure_mpa=8,
        flow_column="flow_kg_s",
        flow_unit="kg_s",
        min_flow_kg_s=20,
        max_flow_kg_s=100,
    )
    temperatures, pressures, flows = np.array([[290.0, 90, 90], [8, 7, 7], [100, 20, 20]])
    return ChunkedHistory(contents, lambda: [encode(np.array([0, 10, 600]) * 10**6, temperatures, pressures, flows)])
