"""A reading must make sense: even steps where they can be had, all of the time, and most of the rows."""

from datetime import datetime, timedelta

import pytest

from striation.histories import text
from tests.histories.logs import CELSIUS, SECONDS, TIMES, assert_is_the_log, cases, comma, elapsed, read, refused, table
from tests.histories.test_historians import AUTUMN, around

FUTURE, PAST = datetime(2036, 2, 7, 6, 28, 16), datetime(1970, 1, 1)


def log(times, header="Time,Temp [°C]"):
    """Each row's temperature is its place, so that it shows which rows were kept."""
    return header + "\n" + "".join(f"{time},{row / 10}\n" for row, time in enumerate(times))


def kept(history):
    return [round(10 * value) for value in history.celsius]


STRAYS = {
    "first, in the future": {0: FUTURE},
    "first, in the past": {0: PAST},
    "first three, from a clock that is not yet set": {row: PAST + timedelta(minutes=30 * row) for row in range(3)},
    "just after the first, in the past": dict.fromkeys((1, 2, 3), PAST),
    "last, in the future": {39: FUTURE},
    "last, a year out": {39: TIMES[39].replace(year=2025)},
    "last, in the past": {39: PAST},
    "last but one": {38: FUTURE},
    "a day out": {20: TIMES[20] + timedelta(days=1)},
    "a run": {row: FUTURE + timedelta(minutes=row) for row in range(10, 16)},
    "here and there": {5: FUTURE, 7: FUTURE, 20: PAST, 30: FUTURE.replace(year=2099)},
    "side by side": {10: FUTURE.replace(year=2099), 11: PAST, 12: FUTURE},
    "at both ends": {0: PAST, 1: FUTURE, 38: FUTURE, 39: FUTURE.replace(year=2099)},
}


@cases("strays", STRAYS)
def test_a_stray_time_costs_only_its_own_row(strays):
    times = [strays.get(row, time) for row, time in enumerate(TIMES)]
    history = read(log(times))
    assert kept(history) == [row for row in range(40) if row not in strays]
    assert history.warnings
    assert history.warnings <= {"stray_times", "clock_stepped_back"}


@pytest.mark.parametrize("newest_first", [False, True])
def test_strays_are_found_across_the_ends_of_blocks(monkeypatch, newest_first):
    strays = {row + step for row in range(0, 14_000, 97) for step in range(5)} | {13_999}
    times = [FUTURE if row in strays else TIMES[0] + timedelta(seconds=row) for row in range(14_000)]
    header, *rows = log(times).splitlines(keepends=True)
    monkeypatch.setattr(text, "HEAD_BYTES", 50_001)
    monkeypatch.setattr(text, "BLOCK_BYTES", 40_003)
    history = read(header + "".join(rows[::-1] if newest_first else rows))
    assert kept(history) == [row for row in range(14_000) if row not in strays]


def test_a_stray_time_of_day_adds_no_day():
    history = read(log(["14:00:00", "14:00:10", "00:00:00", "14:00:30", "14:00:40", "14:00:50", "14:01:00"]))
    assert (kept(history), history.duration_s) == ([0, 1, 3, 4, 5, 6], 60)


@pytest.mark.parametrize("stray", [FUTURE, PAST], ids=str)
def test_a_stray_before_a_long_outage_costs_only_its_own_row(stray):
    times = [*TIMES[:3], stray, *TIMES[4:15], *(time.replace(year=2026) for time in TIMES[15:])]
    assert kept(read(log(times))) == [row for row in range(40) if row != 3]


def test_a_real_outage_and_a_table_of_corners_have_no_strays():
    assert read(log(TIMES[:20] + [time.replace(year=2026) for time in TIMES[20:]])).rows == 40
    corners = [TIMES[0] + timedelta(seconds=second) for second in (0, 10, 600, 640, 4_000, 4_900, 9_000, 4e7)]
    assert read(log(corners)).rows == 8


@pytest.mark.parametrize("pattern", ["%m.%d.%y %H:%M", "%m.%d.%Y %I:%M:%S %p", "%d.%m.%y %H:%M", "%y.%m.%d %H:%M"])
def test_dotted_dates_are_read_in_the_order_that_gives_even_steps(pattern):
    history = read(log((time - timedelta(days=9)).strftime(pattern) for time in TIMES))
    assert (history.start, history.seconds, history.warnings) == ("2024-04-03T09:00:00", SECONDS, set())


def test_dotted_dates_that_are_even_either_way_are_pointed_out():
    daily, monthly = (read(log(f"{first}.{second:02}.2023" for second in range(3, 9))) for first in ("04", "01"))
    assert (daily.end, daily.warnings) == ("2023-04-08T00:00:00", {"date_order_assumed"})
    assert (monthly.end, monthly.warnings) == ("2023-08-01T00:00:00", {"date_order_assumed"})


def test_dotted_dates_that_may_be_days_or_months_apart_are_refused():
    file = log(f"04.{day:02}.23 {hour}:00" for day in (3, 4, 6) for hour in range(9, 13))
    assert refused(file)[0] == "/date_order"
    assert read(file, date_order="mdy").end == "2023-04-06T12:00:00"


def beside_the_date(spell, names=("Time",)):
    return table(("Date", *names, "Temp [°C]"), lambda time, value: (time.date(), *spell(time), value), ";")


TIMES_OF_DAY = {
    "dots": beside_the_date(lambda time: [f"{time:%H.%M.%S}"]),
    "a dot, saved as a number": beside_the_date(lambda time: [comma(f"{time.hour + time.minute / 100:g}")]),
    "an h": beside_the_date(lambda time: [f"{time.hour}h{time:%M}"]),
    "greek halves": beside_the_date(lambda time: [f"{time:%I:%M} {'π.μ.' if time.hour < 12 else 'μ.μ.'}"]),
    "a fraction of a day": beside_the_date(lambda time: [f"{(time.hour + time.minute / 60) / 24:.9f}"]),
    "a spreadsheet's count of days": beside_the_date(lambda time: [time.time()])
    .replace("2024-04-12", "45394")
    .replace("2024-04-13", "45395"),
    "above a total of the minutes": beside_the_date(lambda time: [time.hour, time.minute], ("Hour", "Minute"))
    + "Total;560;600;5200\n",
    "hours and minutes apart": beside_the_date(lambda time: [time.hour, time.minute], ("Hour", "Minute")),
}


@cases("file", TIMES_OF_DAY)
def test_times_of_day_with_no_colons_or_in_other_words(file):
    assert_is_the_log(read(file))


@pytest.mark.parametrize("pattern", ["%H.%M.%S", "%H%M%S"])
def test_times_of_day_with_no_colons_and_no_dates(pattern):
    history = read(log((TIMES[0] + timedelta(seconds=20 * row)).strftime(pattern) for row in range(12)))
    assert (history.duration_s, history.warnings) == (220, set())


def test_decimals_that_are_even_as_they_stand_are_no_times_of_day():
    assert read(log((f"2024-04-12,{row / 4 + 9:.2f}" for row in range(3)), "Date,Time [h],Temp")).duration_s == 1_800
    assert read(log(f"{row / 10:.1f}" for row in range(6))).duration_s == 0.5


UNREAD = {
    "times": (beside_the_date(lambda time: [f"{time:%I:%M} {'SA' if time.hour < 12 else 'CH'}"]), "'Time'"),
    "dates": (table(("Date", "Time", "Temp"), lambda time, value: (f"{time:%d} dubna", time.time(), value)), "'Date'"),
}


@cases("case", UNREAD)
def test_half_of_a_time_that_cannot_be_read_is_not_passed_over(case):
    file, name = case
    pointer, detail = refused(file)
    assert (pointer, f"in {name} cannot be read" in detail) == ("/time_column", True)


@pytest.mark.parametrize(("name", "scale"), [("Millitm", 1_000), ("µs", 10**6), ("Time [us]", 10**6), ("nsec", 10**9)])
def test_parts_of_a_second_in_a_column_of_their_own(name, scale):
    rows = (f"2024-04-12 09:00:0{row // 4},{row % 4 * scale // 4}" for row in range(12))
    assert read(log(rows, f"Timestamp,{name},Temp")).seconds == [row / 4 for row in range(12)]


def test_seconds_in_a_column_of_their_own():
    whole = (f"2024-04-12,09:0{row // 4},{row % 4 * 15}" for row in range(12))
    parts = (f"2024-04-12,09:00:0{row // 4},{row % 4 / 4}" for row in range(12))
    assert read(log(whole, "Date,Time,sec,Temp")).seconds == [15 * row for row in range(12)]
    assert read(log(parts, "Date,Time,sec,Temp")).seconds == [row / 4 for row in range(12)]


@pytest.mark.parametrize(("name", "scale"), [("time_us", 10**6), ("Time [ns]", 10**9)])
def test_counts_of_parts_of_a_second(name, scale):
    assert_is_the_log(read(table((name, "Temp [°C]"), lambda time, value: (int(elapsed(time)) * scale, value))), None)


def test_an_even_count_is_used_where_a_spreadsheet_has_cut_off_the_seconds():
    history = read(log((f"2024-04-12 09:0{row // 6},{10 * row}" for row in range(18)), "Time,Elapsed [s],Temp"))
    assert (history.time_column, history.seconds) == ("Elapsed [s]", list(range(0, 180, 10)))


LOSSES = {
    "no seconds": (log(f"2024-04-12 09:0{row // 6}" for row in range(18)), "/time_column", "too coarse"),
    "exports joined in the wrong order": (log(TIMES[20:] + TIMES[:20]), "/time_column", "sort the rows"),
    "a short log over the end of summer time": (
        "time,temp\n" + "".join(around(AUTUMN, "Europe/Berlin", 10)[17:34]),
        "/time_column",
        "give timezone",
    ),
    "an alarm's mark on the cold readings": (
        table(row=lambda time, value: (time, f"{value} L" if value < 100 else value)),
        "/column",
        "numbers that cannot be read, such as '91.7 L' in row 19",
    ),
    "tenths of a degree": (table(row=lambda time, value: (time, round(10 * value))), "/unit", "tenths"),
    "another separator further down": (
        table(row=lambda time, value: (time, value) if time.day == 12 else (f"{time};{value}",)),
        "/time_column",
        "cannot be read",
    ),
}


@cases("case", LOSSES)
def test_a_reading_that_loses_much_of_the_file_is_refused_with_the_cause(case):
    file, pointer, cause = case
    refusal = refused(file)
    assert (refusal[0], cause in refusal[1]) == (pointer, True), refusal


def test_exact_repeats_and_a_dead_sensors_code_are_no_losses():
    header, *rows = table().splitlines(keepends=True)
    assert read(header + "".join(rows[:30] + rows[10:])).celsius == CELSIUS
    assert read(header + "".join(row * 2 for row in rows)).celsius == CELSIUS
    assert read(table(row=lambda time, value: (time, value if time.day > 12 else -9999))).celsius == CELSIUS[30:]


@pytest.mark.parametrize(("unit", "seconds"), [("h", 120), ("min", 2)])
def test_time_unit_says_what_the_first_number_of_a_short_time_is(unit, seconds):
    history = read(log(["9:30", "9:31", "9:32"]), time_unit=unit)
    assert (history.duration_s, history.warnings) == (seconds, set())


@pytest.mark.parametrize(
    ("times", "unit"), [(["9:30", "9:31"], "s"), (["9:30:00", "9:31:00"], "min"), (TIMES[:2], "min")], ids=str
)
def test_a_time_unit_that_cannot_apply_is_refused(times, unit):
    assert refused(log(times), time_unit=unit)[0] == "/time_unit"
