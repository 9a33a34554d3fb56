"""However a log is cut into pieces that continue one another, the answer is that of the whole."""

import math
import os
import zlib
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from striation import __version__
from striation_schemas.base import AnalysisWarning
from tests.cases import actions, warning_codes, warning_of
from tests.histories.usage import CUBIC, continued, stored, trips
from tests.walls import surface

# With the last, the first piece alone calls for a finer mesh than the whole.
SEEDS = [*range(int(os.environ.get("STRIATION_TESTS_SEEDS", "8"))), 36]
EVERYTHING = {
    "wall": {"thickness_mm": 30, "inner_radius_mm": 150, "membrane_restraint": 0.05},
    "heat_transfer_w_m2k": None,
    "stress_concentration": 1.5,
    "design_stress_intensity_mpa": 90,
    "environment": {"type": "stainless"},
    "pressure": {"type": "logged", "stress_concentration": 2.5},
    "piping_moment": {"bending_moment_kn_m": 150, "at_temperature_c": 500, "zero_at_temperature_c": 20},
    "creep": {"rupture_curve": {"type": "larson_miller", "parameter_k": [18e3, 22e3], "stress_mpa": [230, 34]}},
    "crack": surface(3, 12, orientation="circumferential"),
    "growth_law": {"type": "n809", "grade": "316"},
    "prior_usage": 1e-9,
}
_SCALED = {"type": "flow_scaled", "reference_w_m2k": 9_000, "reference_flow_kg_s": 60, "minimum_w_m2k": 200}
SENSORS = [
    {"heat_transfer": {"type": "gnielinski", "minimum_w_m2k": 300}},
    {"heat_transfer": _SCALED, "sensor": {"type": "fluid", "time_constant_s": 25}},
    {"sensor": {"type": "outer_wall", "noise_k": 0.3}},
    {"heat_transfer": _SCALED},
]


def random_log(random, is_even):
    """Times, temperatures, pressures and flows, with shocks, noise, and gaps in each channel."""
    samples = 120 if is_even else 40
    times = (np.full(samples, 20.0) if is_even else random.choice([1, 5, 30, 300], samples)).cumsum()
    corners = np.sort(random.choice(times, 6 if is_even else 14, replace=False))
    channels = []
    for lowest, highest, noise in ((380, 560, 0.3), (2, 16, 0.05), (0, 80, 0.5)):
        values = np.interp(times, corners, random.uniform(lowest, highest, len(corners)))
        values += random.normal(0, noise, samples)
        for start in random.integers(2, samples, 3):
            values[start : start + random.integers(1, 9)] = math.nan
        channels.append(values)
    return np.array([times, *channels])


def figures(analysis):
    result, names = analysis["result"], ("usage", "environmental_usage", "usage_if_steps", "years_to_usage_one")
    crack, creep = result["crack"], result["creep"]
    return {name: result[name] or 0 for name in (*names, "max_linearised_range_mpa", "usage_on_other_side")} | {
        **result["environmental_usage_by_difference"],
        "creep": creep["damage"],
        "envelope": creep["envelope_fraction"],
        "depth": crack["depth_growth_mm"],
        "depth_if_steps": crack["depth_growth_if_steps_mm"] or 0,
        "length": crack["final_length_mm"] - 12,
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_any_cutting_with_every_feature_on_equals_the_whole(seed):
    random, sensor = np.random.default_rng(seed), SENSORS[seed % 4]
    log = random_log(random, is_even="heat_transfer" not in sensor)
    request = EVERYTHING | sensor | {"material": {"name": ("austenitic-stainless", "sus316")[seed // 4 % 2]}}
    cuts = [0, *np.sort(random.choice(range(2, log.shape[1] - 1), 3, replace=False)), log.shape[1]]
    # Some pieces overlap the one before, as exports do.
    pieces = [log[:, max(start - random.choice([0, 2]), 0) : end] for start, end in pairwise(cuts)]
    whole = continued([stored(*log)], **request)
    cut = continued([stored(*piece, chunk_rows=random.integers(3, 30)) for piece in pieces], **request)
    assert figures(cut) == pytest.approx(figures(whole), rel=1e-5, abs=0)
    assert all(figures(whole)[name] > 0 for name in ("creep", "depth", "environmental_usage"))
    assert warning_codes(cut) - {"overlap_skipped"} == warning_codes(whole)


def halves(times, fluid, cut):
    return [stored(times[:cut], fluid[:cut]), stored(times[cut:], fluid[cut:])]


def test_an_ordinary_continuation_reads_no_earlier_log_again():
    times, replays = np.arange(0, 12_041, 10.0), []
    logs = halves(times, np.interp(times, *trips(2, ramp_s=40)), 600)
    read, first = [], logs[0]
    logs[0] = type(first)(first.contents, lambda: read.append(1) or first.encoded())
    continued(logs[:1])
    alone = len(read)
    continued(logs, replays=replays)
    assert (replays, len(read)) == ([], 2 * alone)


@pytest.mark.parametrize(
    "kept",
    [
        lambda state: None,
        lambda state: state and state[:-9],
        lambda state: state and state.replace(__version__.encode(), b"0.0.1", 1),
        lambda state: state and state.replace(b"monitoring ", b"monitoring 0", 1),
    ],
    ids=["absent", "damaged", "another version", "another format"],
)
def test_a_state_that_cannot_be_trusted_is_replayed(kept):
    replays = []
    result = continued(halves(*trips(2), 3), kept, replays)["result"]
    assert result["usage"] == pytest.approx(continued([stored(*trips(2))])["result"]["usage"], rel=1e-9)
    assert replays == [1]


def test_a_log_that_swings_faster_than_the_earlier_ones_is_replayed_with_finer_modes():
    times = np.append([0, 5e3, 1e4], 1e4 + np.arange(1, 200) / 20)
    fluid, replays = np.append([290, 280, 290], 290 + 60 * np.sin(np.arange(1, 200) * np.pi / 2)), []
    cut = continued(halves(times, fluid, 3), replays=replays, fatigue_curve=CUBIC)["result"]
    assert cut["usage"] == pytest.approx(continued([stored(times, fluid)], fatigue_curve=CUBIC)["result"]["usage"])
    assert replays == [1]


def test_the_state_does_not_grow_with_the_logs():
    noise, sizes = np.random.default_rng(1).normal(290, 0.5, 10_000), []
    logs = [stored(day * 1e4 + np.arange(1e4), noise) for day in range(17)]
    continued(logs, lambda state: sizes.append(len(zlib.decompress(state.partition(b"\n")[2]))) or state)
    assert sizes[-1] < 1.2 * sizes[0]


def test_dated_logs_are_joined_on_the_first_ones_clock():
    times, fluid = trips(2)
    first = stored(times[:3], fluid[:3], start="2025-03-01T00:00:00+01:00")
    second = stored(times[3:] - times[3], fluid[3:], start="2025-02-28T23:50:20+00:00")
    whole = continued([stored(times, fluid, start="2025-03-01T00:00:00+01:00")])["result"]
    assert continued([first, second])["result"] == whole


def test_an_overlap_is_skipped_and_one_that_disagrees_is_an_action_from_then_on():
    times, fluid = trips(3)
    again = continued([stored(times[:6], fluid[:6]), stored(times[2:], fluid[2:])])
    assert "4 samples" in warning_of(again, "overlap_skipped")["detail"]
    assert "overlap_skipped" not in actions(again)
    from_zero = [stored(*trips(1)), stored(*trips(2, drop=100)), stored([12_050, 12_060], [290, 290])]
    assert "overlap_skipped" in actions(continued(from_zero[:2])) & actions(continued(from_zero))


@pytest.mark.parametrize(("silence", "severity"), [(60, None), (4_000, "caution"), (86_400, "action")])
def test_a_long_silence_between_logs_is_warned_of_from_then_on(silence, severity):
    day, level = np.arange(0, 86_400, 60.0), np.full(1_440, 290)
    analysis = continued([stored(day + start, level) for start in (0, 86_340 + silence, 172_740 + silence)])
    assert next((each["severity"] for each in analysis["warnings"] if each["code"] == "long_gap"), None) == severity


def test_a_dead_pressure_sensor_holds_its_last_reading_until_it_returns():
    times, pressure = np.arange(8) * 1e3, np.array([0, 10, *[math.nan] * 4, 20, 20])
    logs = [stored(times[day : day + 2], [300] * 2, pressure[day : day + 2]) for day in range(0, 8, 2)]
    request = {"wall": EVERYTHING["wall"], "pressure": {"type": "logged"}}
    for count, at_5000_s in ((3, 10), (4, 18)):
        table = continued(logs[:count], **request)["result"]["pressure"]
        assert np.interp(5e3, table["time_s"], table["pressure_mpa"]) == pytest.approx(at_5000_s)


PRESSED = {"wall": EVERYTHING["wall"], "pressure": {"type": "logged"}, "fatigue_curve": CUBIC}
TIMES, LEVEL, VENTED = np.arange(10) * 1e3, np.full(10, 300), np.array([15, 15, 15, 15, 0, 15, 15, 15, 15, 15.0])


@pytest.mark.parametrize("start", [1, 3, 4])
@pytest.mark.parametrize("kept", [lambda state: state, lambda state: None], ids=["continued", "replayed"])
def test_an_overlap_fills_in_what_a_channel_lacked(start, kept):
    late = stored(TIMES[:7], LEVEL[:7], np.where(TIMES < 3e3, VENTED, math.nan)[:7])
    filled = continued([late, stored(TIMES[start:], LEVEL[start:], VENTED[start:])], kept, **PRESSED)
    whole = continued([stored(TIMES, LEVEL, VENTED)], **PRESSED)
    assert filled["result"]["usage"] == pytest.approx(whole["result"]["usage"])
    assert "overlap_skipped" not in actions(filled)


def test_an_overlap_whose_pressure_has_another_unit_is_an_action():
    logs = [stored(TIMES[:7], LEVEL[:7], VENTED[:7]), stored(TIMES[5:], LEVEL[5:], VENTED[5:] / 10)]
    assert "pressure differs" in warning_of(continued(logs, **PRESSED), "overlap_skipped")["detail"]


def test_a_sensors_silence_is_an_action_only_while_it_is_a_large_share_of_the_time():
    silent = AnalysisWarning(code="channel_silent", severity="action", detail="It is dead.", pointer="/pressure")
    logs = [stored(TIMES + 1e4 * day, LEVEL, VENTED * (math.nan if day == 1 else 1)) for day in range(11)]
    logs[1] = replace(logs[1], contents=logs[1].contents.model_copy(update={"warnings": [silent]}))
    found = [warning_of(continued(logs[:days], **PRESSED), "channel_silent")["severity"] for days in (2, 3, 11)]
    assert found == ["action", "action", "caution"]
