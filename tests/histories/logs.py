"""One log, the many ways to write it, and reading it back."""

import io
import math
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from striation.errors import RequestError
from striation.histories.reader import LIMITS, read_history
from striation_schemas.histories import ReadingOptions

EXPORTS = Path(__file__).parent / "exports"

# It passes noon and midnight, and its second day is the first above 12.
TIMES = [datetime(2024, 4, 12, 9) + timedelta(minutes=30 * row) for row in range(40)]
SECONDS = [1_800.0 * row for row in range(40)]
CELSIUS = [round(130 + 150 * math.sin(row / 5), 1) for row in range(40)]


def table(
    header=("timestamp", "temperature [°C]"), row=lambda time, value: (time, value), separator=",", above="", below=""
):
    """The log as text. `row` gives the cells for a time and a temperature."""
    rows = ([header] if header else []) + [row(time, value) for time, value in zip(TIMES, CELSIUS, strict=True)]
    return above + "".join(separator.join(map(str, cells)) + "\n" for cells in rows) + below


def comma(value):
    return str(value).replace(".", ",")


def elapsed(time):
    return (time - TIMES[0]).total_seconds()


def read(file, limits=LIMITS, **options):
    """The history's contents, with its samples as `seconds` and `celsius`, and `repairs` by code."""
    stream = io.BytesIO(file.encode() if isinstance(file, str) else file)
    with read_history(stream, ReadingOptions(**options), limits) as history:
        seconds, celsius = (np.concatenate(part).tolist() for part in zip(*history.chunks(), strict=True))
    return SimpleNamespace(
        **dict(history.contents)
        | {
            "seconds": seconds,
            "celsius": celsius,
            "repairs": {repair.code: repair for repair in history.contents.repairs},
            "warnings": {warning.code for warning in history.warnings},
        }
    )


def assert_is_the_log(history, start="2024-04-12T09:00:00", warnings=()):
    assert history.celsius == pytest.approx(CELSIUS, abs=1e-9)
    assert (history.start, history.seconds) == (start, SECONDS)
    assert history.warnings == set(warnings)


def refused(file, **options):
    """The pointer and the detail."""
    with pytest.raises(RequestError) as caught:
        read(file, **options)
    [error] = caught.value.errors
    return error.pointer, error.detail


def cases(name, by_id):
    return pytest.mark.parametrize(name, by_id.values(), ids=list(by_id))
