"""In whatever order the pieces of a log come, and however they overlap, the answer is that of the whole."""

import math
import os
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from striation.analyses.core.validation import accept
from striation.analyses.fatigue_usage import KIND, merged_logs
from striation.analyses.fatigue_usage.fitness import clock_of, unusable
from striation.errors import RequestError
from striation_schemas.base import AnalysisWarning
from tests.cases import actions, warning_codes, warning_of
from tests.histories.feed import Feed, merged, one_by_one
from tests.histories.usage import CUBIC, REQUEST, continued, stored, trips
from tests.properties.test_cut_logs import EVERYTHING, LEVEL, PRESSED, SENSORS, TIMES, VENTED, figures, random_log

SEEDS = range(int(os.environ.get("STRIATION_TESTS_SEEDS", "2")))
DAY, MIDNIGHT = 86_400.0, datetime(2025, 3, 1)
SILENT = AnalysisWarning(code="channel_silent", severity="action", detail="It is dead.", pointer="/pressure")


def dated(times, *channels, zone="", **options):
    """With its times in seconds from `MIDNIGHT`."""
    start = (MIDNIGHT + timedelta(seconds=float(times[0]))).isoformat() + zone
    return stored(np.subtract(times, times[0]), *channels, start=start, **options)


def doubted(log):
    return replace(log, contents=log.contents.model_copy(update={"warnings": [SILENT]}))


def scattered(log, random):
    """Pieces that hold every reading between them. Some overlap or come twice, and one has a hole that others fill."""
    count = log.shape[1]
    cuts = [0, *np.sort(random.choice(range(4, count - 3, 4), 2, replace=False)), count]
    rows = [(max(start - random.choice([0, 1, 3]), 0), end) for start, end in pairwise(cuts)]
    pieces = [log[:, start:end].copy() for start, end in rows]
    start, end = rows[holed := np.argmax(np.diff(rows))]
    first, last = np.sort(random.choice(range(start + 1, end), 2, replace=False))
    if channel := random.integers(4):
        pieces[holed][channel, first - start : last - start] = math.nan
    else:
        pieces[holed] = np.delete(pieces[holed], slice(first - start, last - start), axis=1)
    middle = random.integers(first, last)
    pieces += [log[:, first - 1 : middle + 1], log[:, middle : last + 1], pieces[random.integers(3)]]
    return [pieces[place] for place in random.permutation(len(pieces))]


@pytest.mark.parametrize("seed", SEEDS)
def test_scattered_pieces_with_every_feature_on_equal_the_whole(seed):
    random, sensor = np.random.default_rng(seed), SENSORS[seed % 4]
    log, request, keep = (
        random_log(random, "heat_transfer" not in sensor),
        EVERYTHING | sensor,
        (stored, dated)[seed % 2],
    )
    logs = [keep(*piece, chunk_rows=random.integers(8, 40)) for piece in scattered(log, random)]
    whole, feed = continued([keep(*log)], **request), Feed(request, checkpoint_every=4)
    for batch in (logs[:4], logs[4:5], logs[5:]):
        analysis = feed.add(*batch)
    assert figures(analysis) == pytest.approx(figures(whole), rel=1e-5, abs=0)
    assert warning_codes(analysis) == warning_codes(whole)


def usage(analysis):
    return pytest.approx(analysis["result"]["usage"], rel=1e-5)


FINE = np.arange(0, 6_021, 2.0)
SHOCKS = np.interp(FINE, [0, 1_000, 1_010, 1_040, 1_050, 4_000, 4_010], [290, 290, 90, 90, 290, 290, 190])


@pytest.mark.parametrize("first", [-53, 7, 60], ids=["earlier", "later", "at the same times"])
def test_a_coarse_export_of_means_neither_hides_nor_roughens_a_fine_one(first):
    times = np.arange(first, 6_000, 60.0)
    coarse = stored(times, [np.interp(time + np.arange(60), FINE, SHOCKS).mean() for time in times])
    fine = stored(FINE, SHOCKS, chunk_rows=500)
    for logs in ([coarse, fine], [fine, coarse]):
        analysis = one_by_one(logs, fatigue_curve=CUBIC)
        assert analysis["result"]["usage"] == usage(continued([fine], fatigue_curve=CUBIC))
        assert "overlap_skipped" not in warning_codes(analysis)


@pytest.mark.parametrize("step", [60, 50])
def test_exports_at_much_the_same_interval_are_not_interleaved(step):
    logs = [stored(np.arange(101) * 60, [290] * 101), stored(17 + np.arange(90) * step, [293] * 90)]
    assert max(merged(logs)["result"]["fluid_temperature"]["temperature_c"][2:-2]) <= 293
    assert merged(logs)["result"]["fluid_temperature"]["temperature_c"].count(293) <= 2


@pytest.mark.parametrize("every", [1, 30])
def test_an_overlap_that_disagrees_stays_an_action(every):
    wrong = stored(FINE[:900:every], SHOCKS[:900:every] * 1.8 + 32)
    analysis = one_by_one([stored(FINE, SHOCKS), wrong, stored([7e3, 8e3], [190, 190])])
    assert "overlap_skipped" in actions(analysis)
    assert "temperature differs there by 264 K" in warning_of(analysis, "overlap_skipped")["detail"]


def test_a_dead_channels_warning_lapses_once_another_log_fills_it():
    times, level, pressure = np.arange(30) * 1e3, np.full(30, 300), np.tile(VENTED, 3)
    feed = Feed(PRESSED)
    dead = doubted(stored(times, level, np.where((times > 2e3) & (times < 2e4), math.nan, pressure)))
    assert "channel_silent" in actions(feed.add(dead))
    assert "channel_silent" in actions(feed.add(stored(times[:9], level[:9], pressure[:9])))
    filled = feed.add(stored(times[9:21], level[9:21], pressure[9:21]))
    assert "channel_silent" not in warning_codes(filled)
    assert filled["result"]["usage"] == usage(continued([stored(times, level, pressure)], **PRESSED))


def test_a_channel_is_held_before_its_first_reading_but_needs_one():
    pressure = np.where(TIMES < 4e3, math.nan, VENTED)
    dead, live = stored(TIMES[:4], LEVEL[:4], pressure[:4]), stored(TIMES[4:], LEVEL[4:], pressure[4:])
    whole = continued([stored(TIMES, LEVEL, pressure)], **PRESSED)
    assert merged([live, dead], **PRESSED)["result"]["usage"] == usage(whole)
    with pytest.raises(RequestError, match="no good reading of the pressure"):
        merged([dead, dead], **PRESSED)


def hour(number, lead_s=0):
    """It shares its ends with its neighbours, or has a first sample of its own before that."""
    times = np.unique([-lead_s, *range(0, 3_601, 600)]) + 3_600.0 * number
    return dated(times, 200 + 90 * np.sin(times / 1e3))


@pytest.fixture
def few_recent(monkeypatch):
    monkeypatch.setattr(merged_logs, "_RECENT_LOGS", 3)


@pytest.mark.usefixtures("few_recent")
@pytest.mark.parametrize("lead_s", [0, 700])
def test_a_log_in_order_loads_only_its_neighbours_and_the_clock(lead_s):
    feed, logs = Feed(checkpoint_every=4), [hour(number, lead_s) for number in range(10)]
    for number, log in enumerate(logs):
        analysis = feed.add(log)
        assert feed.loaded <= {0, number - 2, number - 1, number}
    assert analysis["result"]["usage"] == usage(merged(logs))


@pytest.mark.usefixtures("few_recent")
@pytest.mark.parametrize(("lost", "first_loaded"), [((), 5), (("6",), 2), (("3", "6", "9", "10"), 1)])
def test_a_late_log_goes_back_to_the_newest_state_that_it_leaves_valid(lost, first_loaded):
    feed, logs = Feed(checkpoint_every=3), [hour(number) for number in range(11)]
    for batch in (logs[:3], logs[3:6], logs[6:7] + logs[8:10], logs[10:]):
        feed.add(*batch)
    feed.analyses |= {name: (None, *feed.analyses[name][1:]) for name in lost}
    assert feed.add(logs[7])["result"]["usage"] == usage(merged(logs))
    assert min(feed.loaded - {0}) == first_loaded


CREEPING = {
    "wall": EVERYTHING["wall"],
    "pressure": {"type": "constant", "pressure_mpa": 15},
    "creep": EVERYTHING["creep"],
}


@pytest.mark.parametrize("sensor", [{}, SENSORS[2] | {"heat_transfer_w_m2k": None}], ids=["fluid", "outer wall"])
@pytest.mark.parametrize("follow", [continued, one_by_one])
def test_coverage_has_the_silences_between_logs_and_their_share_of_steady_creep(follow, sensor):
    # The second log has a gap of its own, which is no silence since it may have been stored on change.
    days = [np.linspace(0, 1, 200), np.append(1.5 + np.linspace(0, 1, 900) ** 2 / 2, 4), np.linspace(7, 8, 200)]
    result = follow([dated(DAY * each, [550] * len(each)) for each in days], **CREEPING, **sensor)["result"]
    assert result["coverage"] == {
        "logged_h": 5 * 24,
        "silences": {"start_s": [4 * DAY], "end_s": [7 * DAY]},
        "silent_creep_damage": pytest.approx(3 / 8 * result["creep"]["damage"], rel=1e-4),
        "briefly_silent_h": 12,
        "unsure_gaps_h": 0 if follow is continued else 48,
    }


def test_rows_that_an_even_log_has_lost_are_a_silence_as_if_it_were_cut_there_until_they_come():
    first, lost, last = (np.arange(24 * since, 24 * until + 1) / 24 for since, until in ((0, 2), (3, 5), (9, 11)))

    def steady(*days):
        return dated(DAY * np.concatenate(days), [550] * sum(map(len, days)))

    for further, silences in (([], [(2, 9)]), ([steady(lost)], [(5, 9)])):
        whole, cut = (
            one_by_one(logs + further, **CREEPING)["result"]["coverage"]
            for logs in ([steady(first, last)], [steady(first), steady(last)])
        )
        for coverage in (whole, cut):
            assert list(zip(*coverage["silences"].values(), strict=True)) == [
                (DAY * since, DAY * until) for since, until in silences
            ]
        assert whole["silent_creep_damage"] == pytest.approx(cut["silent_creep_damage"], rel=1e-6)


def test_a_late_log_takes_its_time_out_of_a_silence():
    logs = [dated(DAY * np.array(days), [500 + 10 * day for day in days]) for days in ([0, 1], [7, 8], [3, 4])]
    result = one_by_one(logs, **CREEPING)["result"]
    assert result["coverage"]["silences"] == {"start_s": [DAY, 4 * DAY], "end_s": [3 * DAY, 7 * DAY]}
    # The wall lags by a minute on so slow a ramp, which a log of its own would not.
    logged = sum(continued([log], **CREEPING)["result"]["creep"]["damage"] for log in logs)
    assert result["creep"]["damage"] - result["coverage"]["silent_creep_damage"] == pytest.approx(logged, rel=1e-3)


@pytest.mark.parametrize(("zone", "ahead_s"), [("", 0), ("+09:00", 9 * 3_600)])
def test_only_the_counted_days_count(zone, ahead_s):
    times, fluid = trips(70)
    inside = (times >= DAY + ahead_s) & (times <= 3 * DAY + ahead_s)
    logs = [dated(times[start:end], fluid[start:end], zone=zone) for start, end in pairwise([0, 20, 120, 240, 281])]
    logs[0], logs[3] = doubted(logs[0]), doubted(logs[3])
    days = {"counted_from": "2025-03-02", "counted_until": "2025-03-04"}
    whole, feed = continued([dated(times[inside], fluid[inside], zone=zone)]), Feed(days)
    feed.add(*logs[:2])
    for analysis in (feed.add(*logs[2:]), continued(logs[1:], **days)):
        assert analysis["result"]["usage"] == usage(whole)
        for name in ("start", "end", "coverage", "fluid_temperature"):
            assert analysis["result"][name] == whole["result"][name]
        assert analysis["warnings"] == whole["warnings"]


@pytest.mark.parametrize("follow", [continued, merged])
@pytest.mark.parametrize(
    ("log", "days", "refusal"),
    [
        (dated([0, DAY], [20, 30]), {"counted_from": "2025-03-02"}, "/counted_from: .* fewer than two good temp"),
        (dated([0, DAY], [20, 30]), {"counted_until": "2025-02-01"}, "/counted_until: .* fewer than two good temp"),
        (stored([0, DAY], [20, 30]), {"counted_from": "2025-03-02"}, "/counted_from: .* needs logs with dates"),
        (None, {"counted_from": "2025-03-02", "counted_until": "2025-03-02"}, "/counted_until: Give a day after"),
    ],
)
def test_days_that_cannot_be_counted_are_refused(follow, log, days, refusal):
    with pytest.raises(RequestError, match=refusal):
        follow([log], **days)


def test_a_log_that_cannot_serve_says_why_and_is_refused_where_it_is_named():
    request, good = accept(KIND, REQUEST | PRESSED), stored(TIMES, LEVEL, VENTED)
    assert unusable(request, stored(TIMES, LEVEL, VENTED * math.nan).contents) is None
    for log, reason in ((stored(TIMES, LEVEL), "has none"), (stored(TIMES, LEVEL, VENTED * 1e3), "would burst")):
        assert reason in unusable(request, log.contents)
        with pytest.raises(RequestError, match=f"^/other_history_ids/1: .*{reason}"):
            merged([good, log, good], **PRESSED)
    zoned = [dated(TIMES, LEVEL, zone=zone) for zone in ("Z", "+09:00", "")]
    assert [clock_of(log.contents) for log in zoned] == ["dates with a UTC offset"] * 2 + ["dates with no UTC offset"]
    with pytest.raises(RequestError, match=r"^/other_history_ids/0: .* cannot be joined"):
        merged(zoned[1:])
