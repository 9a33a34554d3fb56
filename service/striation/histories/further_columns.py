"""Which columns or tags hold the pressure and the flow, and what that leaves for the temperature."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from striation.errors import RequestError
from striation.histories import sense, vocabulary
from striation.histories.columns import Selection, find_times, listed, named, qualities_of, select_columns, unknown
from striation.histories.quantities import QUANTITIES, Quantity, stated_in
from striation.histories.table import Column, TextTable
from striation.histories.units import is_reading
from striation.histories.vocabulary import plain
from striation_schemas.histories import ReadingOptions


def _wanted(options: ReadingOptions) -> dict[Quantity, str]:
    wanted = {quantity: name for quantity in QUANTITIES if (name := quantity.option(options, "column"))}
    for quantity in QUANTITIES:
        for ending in ("unit", "reference"):
            if quantity.option(options, ending) and quantity not in wanted:
                detail = f"Give {quantity.name}_column too, or leave {quantity.name}_{ending} out"
                raise quantity.refusal(ending, detail)
    return wanted


def _column(table: TextTable, quantity: Quantity, name: str) -> Column | None:
    """None if the name may be a tag's."""
    is_numbered = any(vocabulary.TAG_NUMBER.fullmatch(plain(column.name)) for column in table.columns)
    if name.isdigit() and is_numbered and sum(map(is_reading, table.columns)) < 2:
        return None
    column = named(table.columns, name, f"{quantity.name}_column")
    if column is None or any(map(stated_in, column.labels)) or vocabulary.OTHER_QUANTITY.search(plain(column.name)):
        return column
    if column.holds in ("stamp", "date", "clock") or vocabulary.names_time(column.name):
        raise quantity.refusal("column", f"{column.title!r} holds the time. Give the column of the {quantity.name}")
    if any(vocabulary.temperature_units(label, certain=True) for label in column.labels):
        raise quantity.refusal("column", f"{column.title!r} is a temperature. Give the column of the {quantity.name}")
    return column


def _twice(quantity: Quantity, title: str) -> RequestError:
    return quantity.refusal("column", f"{title!r} is named twice. Give the {quantity.name} a column of its own")


def _with(table: TextTable, changed: Sequence[Column]) -> TextTable:
    by_index = {column.index: column for column in changed}
    return replace(table, columns=[by_index.get(column.index, column) for column in table.columns])


def select_channels(
    table: TextTable, options: ReadingOptions
) -> tuple[TextTable, Selection, dict[Quantity, Selection]]:
    """The table, and the selections of the temperature and of each further channel.

    In a further channel's selection, `temperature` is the column of its own readings.
    """
    wanted, columns = _wanted(options), dict[Quantity, Column]()
    others = [(options.column, "column"), (options.time_column, "time_column")] if wanted else []
    taken = [column.index for name, option in others if name and (column := named(table.columns, name, option))]
    for quantity, name in wanted.items():
        if column := _column(table, quantity, name):
            if column.index in taken:
                raise _twice(quantity, column.title)
            taken.append(column.index)
            # A sensor that is dead in the first rows has its own flags and unit all the same.
            columns[quantity] = replace(column, holds="number")
    rest = _with(table, [Column(each.index, "", [], "blank", each.sample.clear()) for each in columns.values()])
    table = _with(table, list(columns.values()))
    first = select_columns(rest, options)
    if not options.time_column:
        sense.check_columns(rest, first)
    if columns:
        first = replace(first, qualities=qualities_of(table, first.time, first.tag, first.temperature))
    further: dict[Quantity, Selection] = {}
    for quantity, name in wanted.items():
        if column := columns.get(quantity):
            times = find_times(rest, options, column) if table.layout.time_name else first.time
            qualities = qualities_of(table, times, first.tag, column)
            further[quantity] = replace(first, time=times, temperature=column, qualities=qualities)
        elif not first.tag:
            raise unknown(table.columns, name, f"{quantity.name}_column")
        elif plain(name) in [plain(each.wanted_tag or "") for each in (first, *further.values())]:
            raise _twice(quantity, name)
        else:
            further[quantity] = replace(first, wanted_tag=name)
    return table, first, further


def temperature_tag(units: Mapping[str, str], further: Mapping[Quantity, Selection]) -> str:
    """The only tag that is left or is clearly a temperature's, of those in a file with their cells of units."""
    left = {plain(tag): tag for tag in units}
    for quantity, selection in further.items():
        if selection.wanted_tag and not left.pop(plain(selection.wanted_tag), None):
            detail = f"There is no column or tag {selection.wanted_tag!r}. Give {quantity.name}_column: one of "
            raise quantity.refusal("column", detail + listed(sorted(units)))
    tags = [tag for tag in left.values() if not vocabulary.other_unit([tag, units[tag]])]
    found = [tag for tag in tags if vocabulary.names_temperature(tag) or vocabulary.temperature_units(units[tag])]
    tags = [tag for tag in tags if tag in found or not vocabulary.OTHER_QUANTITY.search(plain(tag))]
    if not found or all(vocabulary.INCIDENTAL.search(plain(tag)) for tag in found):
        found = tags
    if len(found) != 1:
        choices = listed(sorted(found or units))
        raise RequestError.at("/column", f"No one tag is clearly the temperature. Give column: one of {choices}")
    return found[0]
