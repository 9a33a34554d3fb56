"""A log of two trips, and its pieces, each cut in the middle of a ramp."""

from datetime import datetime, timedelta

import pytest

ROWS = [(0, 290), (600, 290), (605, 190), (610, 90), (3600, 90), (3605, 190), (3610, 290), (7200, 290), (7210, 150)]
PIECES = [ROWS[:3], ROWS[3:6], ROWS[6:]]


def undated(rows):
    return "time_s,temperature [C]\n" + "".join(f"{time},{value}\n" for time, value in rows)


def dated(rows, zone="", ahead_h=0):
    start = datetime(2025, 1, 31, 23, 30) + timedelta(hours=ahead_h)
    lines = (f"{(start + timedelta(seconds=time)).isoformat()}{zone},{value}\n" for time, value in rows)
    return "time,temperature [C]\n" + "".join(lines)


def assert_same(result, whole):
    assert (result["start"], result["end"]) == (whole["start"], whole["end"])
    for name in ("usage", "repeating_usage", "max_stress_range_mpa", "duration_h"):
        assert result[name] == pytest.approx(whole[name], rel=1e-3), name
