"""Which columns hold the time and the temperature, and in which unit. What is in doubt is refused."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from striation.errors import MissingColumnError, RequestError
from striation.histories import vocabulary
from striation.histories.numbers import parse_numbers
from striation.histories.quality import Quality, find_qualities
from striation.histories.table import Column, TextTable
from striation.histories.time_columns import TimeColumns, in_parts, with_companions
from striation.histories.vocabulary import plain
from striation_schemas.histories import ReadingOptions, TemperatureUnit


@dataclass(frozen=True)
class Selection:
    time: TimeColumns
    temperature: Column
    tag: Column | None
    """Says which sensor a row belongs to, in a file with one row for each."""
    wanted_tag: str | None
    qualities: list[Quality]
    unheeded_tag: Column | None
    """Seems to tell sensors apart, though the whole column of temperatures was asked for."""


def listed(names: Iterable[str]) -> str:
    quoted = [repr(name) for name in names]
    return ", ".join(quoted[:40]) + (f" and {len(quoted) - 40} more" if len(quoted) > 40 else "")


def _choices(columns: Sequence[Column]) -> str:
    titles = [column.title for column in columns]
    if len(set(titles)) < len(titles):
        return "the numbers " + ", ".join(f"{column.index + 1} ({column.title!r})" for column in columns[:40])
    return listed(titles)


def _named(columns: Sequence[Column], name: str, option: str) -> Column | None:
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


def _unknown(columns: Sequence[Column], name: str, option: str) -> RequestError:
    used = [column for column in columns if column.name or column.holds != "blank"]
    return MissingColumnError.at(f"/{option}", f"There is no column {name!r}. Give {option}: one of {_choices(used)}")


def _counts_rows(column: Column) -> bool:
    values = column.sample.cast(float, strict=False)
    return bool(vocabulary.COUNTER.fullmatch(plain(column.name))) and (values.diff().abs() == 1).all()


def _time_column(table: TextTable, taken: Column | None) -> Column:
    columns = [column for column in table.columns if column is not taken]
    numbers = [column for column in columns if column.holds == "number"]
    named = [column for column in columns if any(map(vocabulary.names_time, column.labels))]
    found = [column for column in columns if column.holds == "stamp"]
    if not found and any(column.holds == "clock" for column in columns):
        found = [column for column in columns if column.holds == "date"]
        found = found or [column for column in columns if column.holds == "clock"]
    if not found:
        # A date alone cannot tell the rows of one day apart, so a count of seconds beside it is the better clock.
        counted = [column for column in numbers if column in named]
        days = [column for column in columns if column.holds == "date"]
        found = counted if not days or any(day.sample.is_duplicated().any() for day in days) else []
        found = (found + days if len(found) != 1 or _repeats(found[0]) else found) if days else found
    unread = [column for column in columns if column.holds == "text"]
    unread = [column for column in unread if column in named or column.sample.str.contains(r"\d:\d\d").any()]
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
    # A sensor that is dead in the first rows is still a choice, but a column of units is not.
    found = [column for column in found if not _unit_of_cells(column, certain=False, bare=True)]
    found = found or [column for column in columns if column.holds == "number" and _unit_of_cells(column)]
    if found and all(vocabulary.INCIDENTAL.search(plain(" ".join(column.labels))) for column in found):
        unnamed = [column for column in columns if column.holds == "number" and not _is_no_temperature(column)]
        found += [column for column in unnamed if column not in found]
    if not found:
        numbers = [column for column in columns if column.holds == "number"]
        numbers = numbers or [column for column in columns if column.name or column.holds == "text"]
        found = [column for column in numbers if not _is_no_temperature(column)] if table.named else numbers
        if not found:
            choices = f" Give column: one of {_choices(numbers)}" if numbers else ""
            raise MissingColumnError.at("/column", f"No column seems to hold a temperature.{choices}")
    if len(found) > 1:
        detail = f"Several columns may hold the temperature. Give column: one of {_choices(found)}"
        raise RequestError.at("/column", detail)
    return found[0]


def _is_no_temperature(column: Column) -> bool:
    text = plain(" ".join(column.labels))
    other = vocabulary.OTHER_QUANTITY.search(text) or vocabulary.QUALITY.search(text)
    return bool(other) or vocabulary.names_time(text) or _counts_rows(column)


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


def select_columns(table: TextTable, options: ReadingOptions) -> Selection:
    tags = [column for column in table.columns if vocabulary.TAG.fullmatch(plain(column.name))]
    tag = next((column for column in tags if column.holds == "text" or _repeats(column)), None)
    temperature = _named(table.columns, options.column, "column") if options.column else None
    alternating = None if tag else _alternating_tag(table)
    tag = tag or (None if temperature else alternating)
    if options.column and not temperature and not tag:
        raise _unknown(table.columns, options.column, "column")
    wanted_tag = None if temperature else options.column
    # Under a heading such as "Sensor", numbers are more likely readings than tags.
    if tag and tag.holds == "number" and (tag is temperature or sum(c.holds == "number" for c in table.columns) < 3):
        tag = None
    if wanted_tag and not tag:
        raise _unknown(table.columns, wanted_tag, "column")

    time = _named(table.columns, options.time_column, "time_column") if options.time_column else None
    if options.time_column and not time:
        raise _unknown(table.columns, options.time_column, "time_column")
    times = in_parts(table.columns)
    if times is None or (time and time not in times.columns):
        times = with_companions(table.columns, time or _time_column(table, temperature))
    temperature = temperature or _temperature_column(table, [*times.columns, tag])
    if temperature in times.columns or temperature.holds in ("stamp", "clock"):
        raise RequestError.at("/column", f"{temperature.title!r} holds the time. Give the column of temperatures")
    if times.main.holds in ("text", "blank"):
        detail = f"{times.main.title!r} holds no times such as 2024-04-01 09:00:00, and no seconds. "
        raise RequestError.at("/time_column", detail + "Give another time_column")
    others = [column for column in table.columns if column not in (*times.columns, tag) and not _counts_rows(column)]
    others = others if temperature in others else [temperature]
    qualities = find_qualities(others, temperature, len(times.columns[-1].sample))
    return Selection(times, temperature, tag, wanted_tag, qualities, None if tag else alternating)


def _unit_of_cells(column: Column, *, certain: bool = True, bare: bool = False) -> set[TemperatureUnit]:
    """The units written after the column's numbers or, if `bare`, in place of them."""
    pattern = r"^(\D{1,12})$" if bare else r"\d ?([^\d.,]{1,7})$"
    endings = column.sample.str.extract(pattern).drop_nulls().unique()
    return {unit for ending in endings for unit in vocabulary.temperature_units(ending, certain=certain)}


def stated_unit(table: TextTable, selection: Selection) -> TemperatureUnit | None:
    """The unit in the column's header or cells, else in a column of units, else in the titles."""
    column = selection.temperature
    if any(vocabulary.OTHER_SCALE.search(plain(label)) for label in column.labels):
        detail = (
            f"{column.title!r} seems not to be in whole degrees C, F or K. Convert it if need be. Give unit: c, f or k"
        )
        raise RequestError.at("/unit", detail)
    beside = [other for other in table.columns if other.holds == "text" and plain(other.name) in vocabulary.UNIT]
    if selection.tag and selection.wanted_tag:
        beside = [_rows_of(other, selection.tag, selection.wanted_tag) for other in beside]
    certain = {unit for label in column.labels for unit in vocabulary.temperature_units(label, certain=True)}
    lettered = {unit for label in column.labels for unit in vocabulary.temperature_units(label)}
    if not certain and len(lettered) == 1 and _is_one_of_a_series(table, column):
        raise RequestError.at("/unit", f"The last letter of {column.title!r} may be no unit. Give unit: c, f or k")
    for units in (
        certain | _unit_of_cells(column, certain=False),
        {unit for other in beside for unit in _unit_of_cells(other, certain=False, bare=True)},
        lettered,
        {unit for title in table.title_rows.values() for unit in _units_in_title(title)},
    ):
        if len(units) > 1:
            raise RequestError.at("/unit", f"The file names several units. Give unit: {' or '.join(sorted(units))}")
        if units:
            return units.pop()
    return None


def _units_in_title(title: str) -> set[TemperatureUnit]:
    # "(c)" in a title is a copyright sign, and "Unit F" may be a boiler, but "Unit: F" is not.
    return vocabulary.temperature_units(plain(title).replace("(c)", ""), certain=True)


def _is_one_of_a_series(table: TextTable, column: Column) -> bool:
    """Whether a final F or K may be a thermocouple's type, or one of the letters that tell sensors apart."""
    name = plain(column.name)
    if name.endswith("c"):
        return False
    siblings = {plain(other.name)[-1] for other in table.columns if other.name and plain(other.name)[:-1] == name[:-1]}
    return bool(siblings - set("cfk")) or name.endswith(("type k", "type-k", "tc k", "thermocouple k"))


def _rows_of(column: Column, tag: Column, wanted: str) -> Column:
    if len(column.sample) != len(tag.sample):
        return column
    own = column.sample.filter([plain(cell) == plain(wanted) for cell in tag.sample])
    return replace(column, sample=own) if len(own) else column
