"""Files laid out as historians, control systems and loggers export them."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.histories.logs import CELSIUS, TIMES, assert_is_the_log, cases, comma, elapsed, read, refused, table


def japanese(time):
    return f"{time:%Y/%m/%d} {time.hour}:{time:%M}"


def american(time):
    return f"{time.month}/{time.day}/{time.year} {time.hour % 12 or 12}:{time:%M:%S %p}"


def number(time):
    return int(elapsed(time) / 1_800) + 1


@pytest.mark.parametrize("encoding", ["shift_jis", "euc_jp", "utf-8-sig", "utf-16"])
def test_a_japanese_export(encoding):
    text = table(
        ("日時", "圧力[MPa]", "温度[℃]"),
        lambda time, value: (japanese(time), 7.1, value),
        above="給水ノズル 運転記録\n",
    )
    history = read(text.replace("\n", "\r\n").encode(encoding))
    assert_is_the_log(history)
    assert (history.time_column, history.column) == ("日時", "温度[℃]")


EXPORTS = {
    "japanese, date and time apart": table(
        ("No.", "年月日", "時刻", "給水温度（℃）"),
        lambda time, value: (number(time), f"{time.year}/{time.month}/{time.day}", f"{time.hour}:{time:%M}", value),
    ).encode("cp932"),
    "japanese, with weekdays and halves of the day": table(
        ("日時", "温度(℃)"),
        lambda time, value: (
            f"{time:%Y/%m/%d}(金) {'午前' if time.hour < 12 else '午後'}{time.hour % 12}:{time:%M}",
            value,
        ),
    ).encode("cp932"),
    "japanese, with an era": table(
        ("日時", "温度[℃]"), lambda time, value: (f"令和6年4月{time.day}日 {time.hour}:{time:%M}", value)
    ).encode("cp932"),
    "japanese, with an era's letter": table(
        ("日時", "温度[℃]"), lambda time, value: (f"R6.4.{time.day} {time.hour}:{time:%M}", value)
    ).encode("cp932"),
    "japanese recorder": table(
        ("番号", "日付 時間", "ms", "CH1", "Alarm1-10\nNO.", "Time", "ms", "degC", "A1234567890"),
        lambda time, value: (number(time), f"{time:%Y/%m/%d %H:%M:%S}", 0, f"{value:+.1f}", "LLLLLLLLLL"),
        above="モデル,REC-1\n測定間隔,30min\n測定点数,40\n開始時刻,2024/04/12,09:00:00\n測定値\n",
    ).encode("cp932"),
    "chinese": table(("时间", "温度(℃)"), lambda time, value: (japanese(time), value)).encode("gb18030"),
    "korean": table(
        ("일시", "온도(℃)"),
        lambda time, value: (f"{time.date()} {'오전' if time.hour < 12 else '오후'} {time:%I:%M:%S}", value),
    ).encode("cp949"),
    "russian": table(
        ("Время", "Температура, °C"), lambda time, value: (f"{time:%d.%m.%Y %H:%M}", comma(value)), ";"
    ).encode("cp1251"),
    "russian, with a cyrillic letter for the unit": table(
        ("Время", "Температура, °С"), lambda time, value: (f"{time:%d.%m.%Y %H:%M}", comma(value)), ";"
    ).encode("cp1251"),
    "german": table(
        ("Datum", "Uhrzeit", "Druck [bar]", "Temperatur [°C]"),
        lambda time, value: (f"{time:%d.%m.%Y}", time.time(), "1.070,5", comma(value)),
        ";",
    ).encode("cp1252"),
    "french": table(
        ("Horodatage", "Température (°C)"),
        lambda time, value: (f"{time.day} avr. 2024 {time:%Hh%M}", comma(value)),
        ";",
    ),
    "one row for each tag": table(
        ("Tag", "Timestamp", "Value", "UOM", "Status"),
        lambda time, value: ("10LAB10CT001", american(time), value, "deg C", "Good"),
    ),
    "a numeric quality": table(
        ("DateTime", "TagName", "Value", "Unit", "OPCQuality"), lambda time, value: (time, "TT101", value, "°C", 192)
    ),
    "a quality after the temperature": table(
        ("Timestamp", "TT101 [°C]", "TT101 Quality"), lambda time, value: (american(time), value, "Good")
    ),
    "names, units and kinds in three rows": table(
        None,
        lambda time, value: (f'"{time}"', number(time), 12.8, value),
        above='"TOA5","Unit2","CR1000","1234"\n"TIMESTAMP","RECORD","BattV","Nozzle"\n"TS","RN","Volts","Deg C"\n'
        '"","","Smp","Avg"\n',
    ),
    "tags, descriptions and units in three rows": table(
        None,
        lambda time, value: (time, 70.1, value),
        above="Tag,10LAB10CP001,10LAB10CT001\nDescription,Feed line,Nozzle\nUnit,bar,°C\n",
    ),
    "a logger with a title": table(
        ('"#"', '"Date Time"', '"Temp, °C (S/N: 1234)"', '"Stopped"'),
        lambda time, value: (number(time), f"{time:%m/%d/%y %I:%M:%S %p}", f"{value:.3f}", ""),
        above='"Plot Title: 1234"\n',
    ),
    "the parts of the date in columns of their own": table(
        ("Year", "Month", "Day", "Hour", "Minute", "Temperature [°C]"),
        lambda time, value: (*time.timetuple()[:5], value),
    ),
    "dates and times as bare digits": table(
        ("Date", "Time", "Temp [°C]"), lambda time, value: (f"{time:%Y%m%d}", int(f"{time:%H%M%S}"), value)
    ),
    "hours and minutes as bare digits": table(
        ("日付", "時刻", "温度[℃]"), lambda time, value: (f"{time:%Y/%m/%d}", f"{time:%H%M}", value)
    ),
    "an operator panel's log": table(
        ("VarName", "TimeString", "VarValue [°C]", "Validity", "Time_ms"),
        lambda time, value: ('"Nozzle"', f'"{time:%d.%m.%Y %H:%M:%S}"', comma(value), 1, comma(4.5e10 + elapsed(time))),
        ";",
    ),
    "the half of the day in a column of its own": table(
        ("Date", "Time", "AM/PM", "Temperature [°C]"),
        lambda time, value: (f"{time:%m/%d/%Y}", f"{time:%I:%M:%S}", f"{time:%p}", value),
    ),
}


@cases("file", EXPORTS)
def test_exports(file):
    assert_is_the_log(read(file))


def test_milliseconds_in_a_column_of_their_own():
    rows = "".join(f"2024/04/01 09:00:0{tenth // 10},{tenth % 10 * 100},{tenth}\n" for tenth in range(30))
    history = read("Time,ms,Temp [°C]\n" + rows)
    assert (history.seconds, history.celsius) == ([tenth / 10 for tenth in range(30)], list(range(30)))


def test_one_tag_among_several():
    text = "Tag,Time,Value,Unit\n" + "".join(
        f"PT-1,{time},70,bar\nTT-1,{time},{value},°C\nTT-2,{time},500,°F\n"
        for time, value in zip(TIMES, CELSIUS, strict=True)
    )
    assert_is_the_log(read(text, column="tt-1"))
    assert read(text, column="TT-2").max_c == 260
    assert refused(text.replace("°F", "°C")) == (
        "/column",
        "The file has several tags. Give column: one of 'PT-1', 'TT-1', 'TT-2'",
    )


def test_sensors_that_take_turns_under_an_unknown_heading():
    text = "Time,Messstelle,Wert [°C]\n" + "".join(
        f"{time},Stutzen,{value}\n{time + timedelta(seconds=1)},Halle,20\n"
        for time, value in zip(TIMES, CELSIUS, strict=True)
    )
    assert refused(text) == ("/column", "The file has several tags. Give column: one of 'Halle', 'Stutzen'")
    assert_is_the_log(read(text, column="Stutzen"))
    assert "one_sensor_assumed" in read(text, column="Wert").warnings


@pytest.mark.parametrize(
    ("form", "step_s", "warnings"), [("hh:mm", 60, set()), ("mm:ss", 1, set()), ("hh:mm:ss", 60, {"time_unit_assumed"})]
)
def test_the_header_says_what_a_time_of_two_fields_is_or_it_is_assumed(form, step_s, warnings):
    log = read(f"time [{form}],temperature [°C]\n09:30,290\n09:31,190\n09:32,90\n")
    assert (log.duration_s, log.warnings) == (2 * step_s, warnings)


def test_a_date_beside_a_count_of_seconds():
    text = table(("Date", "Time", "Temp [°C]"), lambda time, value: (time.date(), int(elapsed(time)), value))
    assert_is_the_log(read(text), None, {"time_unit_assumed"})


def test_each_sensor_with_a_time_column_of_its_own():
    text = table(
        ("TT1 Time", "TT1 [°C]", "TT2 Time", "TT2 [°C]"),
        lambda time, value: (time - timedelta(hours=1), 20, time, value),
    )
    assert refused(text, column="TT2")[0] == "/time_column"
    assert_is_the_log(read(text, column="TT2", time_column="TT2 Time"))


def with_quality(name, good, other):
    """Rows 7 and 8 hold a zero, and the other quality."""
    return table(
        ("Time", "TT101 [°C]", name),
        lambda time, value: (time, 0, other) if number(time) in (6, 7) else (time, value, good),
    )


@pytest.mark.parametrize(
    "quality",
    [
        ("Quality", "Good", "Bad"),
        ("Status", "OK", "I/O Timeout"),
        ("Status", "", "Comm Fail"),
        ("StatusCode", "Good", "BadSensorFailure"),
        ("品質", "正常", "欠測"),
        ("Quality", 192, 0),
        ("OPC Quality", 192, 24),
        ("IsGood", "TRUE", "FALSE"),
    ],
    ids=str,
)
def test_a_reading_of_bad_quality_is_a_gap(quality):
    history = read(with_quality(*quality))
    assert history.celsius == CELSIUS[:5] + CELSIUS[7:]
    assert history.repairs["gaps_bridged"].first_rows == [7, 8]


@pytest.mark.parametrize(
    "quality",
    [("Quality", "Good", "Uncertain"), ("Quality", 192, 64), ("Status", 0, 4), ("Questionable", "False", "True")],
    ids=str,
)
def test_a_reading_of_doubtful_quality_is_kept_and_pointed_out(quality):
    history = read(with_quality(*quality))
    assert history.rows == len(CELSIUS)
    assert history.repairs["doubtful_quality"].first_rows == [7, 8]
    assert "doubtful_quality" in history.warnings


def test_a_quality_before_the_value():
    text = "Time,Quality,Temp [°C]\n0,Good,290\n1,Bad,0\n2,Good,291\n"
    assert read(text).celsius == [290, 291]


def test_another_sensors_quality_drops_nothing():
    text = table(
        ("Time", "TT1 [°C]", "TT1 Status", "TT2 [°C]", "TT3 [°C]", "TT3 Status"),
        lambda time, value: (time, 0, "Bad", value, 0, "Bad"),
    )
    assert_is_the_log(read(text, column="TT2"))


def around(moment, zone, minutes, pattern="%Y-%m-%d %H:%M"):
    """Eight hours of a steady rise, on the zone's clock."""
    rows = range(480 // minutes)
    times = [
        (moment.replace(tzinfo=UTC) + timedelta(minutes=minutes * row - 240)).astimezone(ZoneInfo(zone)) for row in rows
    ]
    return ["time,temperature_c\n"] + [f"{time.strftime(pattern)},{row + 20}\n" for row, time in enumerate(times)]


AUTUMN, SPRING = datetime(2024, 10, 27, 1), datetime(2024, 3, 31, 1)


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("moment", [AUTUMN, SPRING], ids=["autumn", "spring"])
def test_the_timezone_explains_the_steps_of_summer_time(moment, minutes, newest_first):
    header, *rows = around(moment, "Europe/Berlin", minutes)
    history = read(header + "".join(rows[::-1] if newest_first else rows), timezone="europe/berlin")
    assert history.seconds == [60 * minutes * row for row in range(len(rows))]
    assert history.celsius == [row + 20 for row in range(len(rows))]
    assert datetime.fromisoformat(history.start) == moment.replace(tzinfo=UTC) - timedelta(hours=4)
    assert history.warnings == set()


@pytest.mark.parametrize(
    ("zone", "moment", "suffix"),
    [
        ("Europe/Berlin", AUTUMN, "%z"),
        ("Europe/Berlin", AUTUMN, " %Z"),
        ("Europe/London", AUTUMN, " %Z"),
        ("Europe/London", SPRING, " %Z"),
        ("America/Chicago", datetime(2024, 11, 3, 7), " %Z"),
    ],
)
def test_offsets_and_the_names_of_zones_explain_them_too(zone, moment, suffix):
    history = read("".join(around(moment, zone, 10, "%Y-%m-%d %H:%M" + suffix)))
    assert (history.seconds, history.warnings) == ([600 * row for row in range(48)], set())


def test_a_long_log_with_two_offsets():
    moments = [AUTUMN.replace(tzinfo=UTC) + timedelta(seconds=second - 2_500) for second in range(5_000)]
    rows = [f"{moment.astimezone(ZoneInfo('Europe/Berlin')).isoformat()},290\n" for moment in moments]
    history = read("time,temperature_c\n" + "".join(rows) + "\n")
    assert (history.seconds, history.warnings) == (list(range(5_000)), set())


def test_without_a_timezone_the_repeated_hour_is_dropped_and_listed():
    history = read("".join(around(AUTUMN, "Europe/Berlin", 10)))
    assert history.celsius == [*range(20, 44), *range(50, 68)]
    assert history.repairs["clock_stepped_back"].first_rows == [26, 27, 28, 29, 30, 31]
    assert "timezone" in history.repairs["clock_stepped_back"].detail


def test_without_a_timezone_the_skipped_hour_is_pointed_out():
    history = read("".join(around(SPRING, "Europe/Berlin", 10)))
    assert (history.rows, history.warnings) == (48, {"clock_stepped_forward"})
    assert history.repairs["clock_stepped_forward"].first_rows == [26]
