"""Which columns hold the time and the temperature, and in which unit. What is in doubt is refused."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from striation.errors import MissingColumnError, RequestError
from striation.histories import vocabulary
from striation.histories.evenness import even_share
from striation.histories.numbers import evident_mark, parse_numbers
from striation.histories.quality import Quality, find_qualities
from striation.histories.table import Column, TextTable
from striation.histories.time_columns import TimeColumns, in_parts, time_of_day_in_numbers, with_companions
from striation.histories.units import is_reading, unit_of_cells
from striation.histories.units import stated_unit as stated_unit
from striation.histories.vocabulary import plain
from striation_schemas.histories import ReadingOptions


@dataclass(frozen=True)
class Selection:
    time: TimeColumns
    temperature: Column
    """The column of the readings, whichever channel they are."""
    tag: Column | None
    """Says which sensor a row belongs to, in a file with one row for each."""
    wanted_tag: str | None
    qualities: list[Quality]
    unheeded_tag: Column | None
    """Seems to tell sensors apart, though the whole column of temperatures was asked for."""
    unit_cells: pl.Series | None = None
    """What the column of units holds in the wanted tag's rows, which may begin far down the file."""


def listed(names: Iterable[str]) -> str:
    quoted = [repr(name) for name in names]
    return ", ".join(quoted[:40]) + (f" and {len(quoted) - 40} more" if len(quoted) > 40 else "")


def _choices(columns: Sequence[Column]) -> str:
    titles = [column.title for column in columns]
    if len(set(titles)) < len(titles):
        return "the numbers " + ", ".join(f"{column.index + 1} ({column.title!r})" for column in columns[:40])
    return listed(titles)


def named(columns: Sequence[Column], name: str, option: str) -> Column | None:
    tests: list[Callable[[Column], bool]] = [
        lambda column: column.name == name,
        lambda column: plain(column.name).replace(" ", "") == plain(name).replace(" ", ""),
        lambda column: plain(name) in map(plain, column.labels) or plain(name) == plain(" ".join(column.labels)),
        lambda column: vocabulary.without_unit(column.name) == plain(name),
        lambda column: str(column.index + 1) == name,
    ]
    for test in tests:
        found = [column for column in columns if test(column)]
        if len(found) > 1:
            raise RequestError.at(f"/{option}", f"Several columns match. Give {option}: one of {_choices(found)}")
        if found:
            return found[0]
    return None


def unknown(columns: Sequence[Column], name: str, option: str) -> RequestError:
    used = [column for column in columns if column.name or column.holds != "blank"]
    return MissingColumnError.at(f"/{option}", f"There is no column {name!r}. Give {option}: one of {_choices(used)}")


def _counts_rows(column: Column) -> bool:
    values = column.sample.cast(float, strict=False)
    return bool(vocabulary.COUNTER.fullmatch(plain(column.name))) and (values.diff().abs() == 1).all()


def _time_column(table: TextTable, taken: Column | None) -> Column:
    columns = [column for column in table.columns if column is not taken]
    numbers = [column for column in columns if column.holds == "number"]
    titled = [column for column in columns if any(map(vocabulary.names_time, column.labels))]
    found = [column for column in columns if column.holds == "stamp"]
    if not found and any(column.holds == "clock" for column in columns):
        found = [column for column in columns if column.holds == "date"]
        found = found or [column for column in columns if column.holds == "clock"]
    if not found:
        # A date alone cannot tell the rows of one day apart, so a count of seconds beside it is the better clock.
        counted = [column for column in numbers if column in titled]
        days = [column for column in columns if column.holds == "date"]
        if days and time_of_day_in_numbers(columns):
            counted = []
        found = counted if not days or any(day.sample.is_duplicated().any() for day in days) else []
        found = (found + days if len(found) != 1 or _repeats(found[0]) else found) if days else found
    unread = [column for column in columns if column.holds == "text"]
    unread = [column for column in unread if column in titled or column.sample.str.contains(r"\d:\d\d").any()]
    if not found and unread:
        detail = f"Times such as {vocabulary.printable(unread[0].sample[-1])!r} in {unread[0].title!r} cannot be read. "
        detail += "Write them with their year, as 2024-04-01 09:00:00, or give another time_column"
        raise RequestError.at("/time_column", detail)
    if not found:
        # With no word for time, only the first column of numbers can be it, and only if it runs one way.
        first = [column for column in numbers if not (table.named and _counts_rows(column))][:1]
        found = [column for column in first if not any(map(vocabulary.names_temperature, column.labels))]
        found = [column for column in found if plain(column.name) in ("", "t", "x", "s") and not _repeats(column)]
        found = found or [column for column in numbers if column.name == "t" and not _repeats(column)]
    if len(found) != 1:
        cause = "Several columns may hold the time" if found else "No column is clearly the time"
        choices = _choices(found or [column for column in columns if column.holds != "blank"])
        refusal = RequestError if found else MissingColumnError
        raise refusal.at("/time_column", f"{cause}. Give time_column: one of {choices}")
    return found[0]


def _repeats(column: Column) -> bool:
    """Whether its numbers often go back, as those of a clock do not."""
    steps = parse_numbers(column.sample, "point").drop_nulls().diff().drop_nulls()
    return min((steps <= 0).sum(), (steps >= 0).sum()) > max(len(steps) // 10, len(steps) > 3)


def _temperature_column(table: TextTable, taken: Sequence[Column | None]) -> Column:
    columns = [column for column in table.columns if column not in taken]
    columns = [column for column in columns if column.holds in ("number", "text", "blank")]
    found = [column for column in columns if any(map(vocabulary.names_temperature, column.labels))]
    found = [column for column in found if not vocabulary.other_unit(column.labels)]
    found = [column for column in found if column.holds == "number" or not vocabulary.names_unit(column.name)]
    # A sensor that is dead in the first rows is still a choice, but a column of units is not.
    found = [column for column in found if not unit_of_cells(column, certain=False, bare=True)]
    found = found or [column for column in columns if column.holds == "number" and unit_of_cells(column)]
    if found and all(vocabulary.INCIDENTAL.search(plain(" ".join(column.labels))) for column in found):
        unnamed = [column for column in columns if column.holds == "number" and not _is_no_temperature(column)]
        found += [column for column in unnamed if column not in found]
    if not found:
        numbers = [column for column in columns if column.holds == "number"]
        numbers = numbers or [column for column in columns if column.name or column.holds == "text"]
        found = [column for column in numbers if not _is_no_temperature(column)] if table.named else numbers
        units = {
            column: unit for column in ([] if found else numbers) if (unit := vocabulary.other_unit(column.labels))
        }
        # One that is named as a temperature is refused for its unit, which the user may overrule.
        found = found or [column for column in units if vocabulary.TEMPERATURE.search(plain(column.name))]
        if not found:
            causes = "".join(f" {column.title!r} is in {units[column].spelling}." for column in list(units)[:5])
            numbers = [column for column in numbers if column not in units or units[column].may_be_mistaken]
            choices = f" Give column: one of {_choices(numbers)}" if numbers else ""
            raise MissingColumnError.at("/column", f"No column seems to hold a temperature.{causes}{choices}")
    if len(found) > 1:
        detail = f"Several columns may hold the temperature. Give column: one of {_choices(found)}"
        raise RequestError.at("/column", detail)
    return found[0]


def _is_no_temperature(column: Column) -> bool:
    text = plain(" ".join(column.labels))
    other = vocabulary.OTHER_QUANTITY.search(text) or vocabulary.QUALITY.search(text)
    other = other or vocabulary.QUALITY.search(plain(column.name))
    return bool(other or vocabulary.other_unit(column.labels)) or vocabulary.names_time(text) or _counts_rows(column)


def _alternating_tag(table: TextTable) -> Column | None:
    """A column of words that take turns, each with a series of numbers of its own, whatever its name."""
    numbers = [column for column in table.columns if column.holds == "number" and not _is_no_temperature(column)]
    for words, values in itertools.product(table.columns, numbers[-1:]):
        if words.holds != "text" or len(words.sample) != len(values.sample) or _is_no_temperature(words):
            continue
        rows = pl.DataFrame({"tag": words.sample, "value": parse_numbers(values.sample, "point")})
        tag, steps = pl.col("tag"), pl.col("value").diff().abs()
        takes_turns = (tag.n_unique() * 2 <= pl.len()) & ((tag != tag.shift()).mean() > 0.5)
        if rows.select(takes_turns & (steps.over("tag").mean() < steps.mean() / 2)).item():
            return words
    return None


def _tag_columns(table: TextTable, wanted: str | None) -> list[Column]:
    """The likeliest first: a sensor may have both a number and a name."""
    tags = [column for column in table.columns if vocabulary.TAG.fullmatch(plain(column.name))]

    def merit(column: Column) -> tuple[bool, bool]:
        is_listed = bool(wanted) and plain(wanted or "") in map(plain, column.sample.unique())
        return is_listed, (column.holds == "number") == (wanted or "").isdigit()

    return sorted((column for column in tags if column.holds == "text" or _repeats(column)), key=merit, reverse=True)


def _finer_clock(table: TextTable, times: TimeColumns) -> Column | None:
    """An even count of time, where the dates and times are too coarse to tell the rows apart."""
    coarse = times.columns[-1]
    if coarse.holds not in ("stamp", "clock") or 5 * (coarse.sample == coarse.sample.shift()).sum() < len(
        coarse.sample
    ):
        return None
    for column in table.columns:
        if column.holds == "number" and vocabulary.names_time(column.name) and vocabulary.time_unit(column.name):
            counts = parse_numbers(column.sample, evident_mark(column.sample) or "point")
            if counts.is_unique().all() and even_share(counts) > 0.9:
                return column
    return None


def find_times(table: TextTable, options: ReadingOptions, temperature: Column | None) -> TimeColumns:
    time = named(table.columns, options.time_column, "time_column") if options.time_column else None
    if options.time_column and not time:
        raise unknown(table.columns, options.time_column, "time_column")
    axes = [column for column in table.columns if column.name and plain(column.name) == table.layout.time_name]
    if axes and not time:
        channel = temperature or _temperature_column(table, axes)
        axis = next((axis for axis in reversed(axes) if axis.index < channel.index), axes[0])
        # With no times in the axis, a channel of times is better than the header's step.
        timed = [column for column in table.columns if column.holds != "blank" and vocabulary.names_time(column.name)]
        time = timed[0] if axis.holds == "blank" and len(timed) == 1 else axis
    times = in_parts(table.columns)
    if times is None or (time and time not in times.columns):
        times = with_companions(table.columns, time or _time_column(table, temperature))
    finer = None if time else _finer_clock(table, times)
    times = TimeColumns(finer) if finer else times
    is_counted = table.layout.segments and times.main in axes and times.main.holds == "blank"
    if times.main.holds in ("text", "blank") and not is_counted:
        detail = f"{times.main.title!r} holds no times such as 2024-04-01 09:00:00, and no seconds. "
        raise RequestError.at("/time_column", detail + "Give another time_column")
    return times


def qualities_of(table: TextTable, times: TimeColumns, tag: Column | None, readings: Column) -> list[Quality]:
    numbered = [each for each in _tag_columns(table, None) if vocabulary.TAG_NUMBER.fullmatch(plain(each.name))]
    taken = (*times.columns, tag, *numbered)
    others = [column for column in table.columns if column not in taken and not _counts_rows(column)]
    return find_qualities(others if readings in others else [readings], readings, len(times.columns[-1].sample))


def select_columns(table: TextTable, options: ReadingOptions) -> Selection:
    tags = _tag_columns(table, options.column or options.pressure_column or options.flow_column)
    tag = next(iter(tags), None)
    temperature = named(table.columns, options.column, "column") if options.column else None
    numbered = [column for column in tags if vocabulary.TAG_NUMBER.fullmatch(plain(column.name))]
    if tag in numbered and temperature and options.column in tag.sample and not is_reading(temperature):
        # The number is a tag's, and not a column's.
        temperature = None
    alternating = None if tag else _alternating_tag(table)
    tag = tag or (None if temperature else alternating)
    if options.column and not temperature and not tag:
        raise unknown(table.columns, options.column, "column")
    wanted_tag = None if temperature else options.column
    # Under a heading such as "Sensor", numbers are more likely readings than tags.
    is_alone = tag not in numbered and sum(column.holds == "number" for column in table.columns) < 3
    if tag and tag.holds == "number" and (tag is temperature or is_alone):
        tag = None
    if wanted_tag and not tag:
        raise unknown(table.columns, wanted_tag, "column")

    times = find_times(table, options, temperature)
    temperature = temperature or _temperature_column(table, [*times.columns, tag, *numbered])
    if temperature in times.columns or temperature.holds in ("stamp", "clock"):
        raise RequestError.at("/column", f"{temperature.title!r} holds the time. Give the column of temperatures")
    qualities = qualities_of(table, times, tag, temperature)
    return Selection(times, temperature, tag, wanted_tag, qualities, None if tag else alternating)
