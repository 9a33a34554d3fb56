"""The unit of the temperatures. A column in a unit of anything else is refused."""

from dataclasses import replace
from typing import TYPE_CHECKING

from striation.errors import MissingColumnError, RequestError
from striation.histories import makers, vocabulary
from striation.histories.repairs import Repairs
from striation.histories.table import Column, TextTable
from striation.histories.vocabulary import OtherUnit, plain
from striation_schemas.histories import TemperatureUnit

if TYPE_CHECKING:
    from striation.histories.columns import Selection


def unit_of_cells(column: Column, *, certain: bool = True, bare: bool = False) -> set[TemperatureUnit]:
    """The units written after the column's numbers or, if `bare`, in place of them."""
    pattern = r"^(\D{1,20})$" if bare else r"\d ?([^\d.,]{1,7})$"
    endings = column.sample.str.extract(pattern).drop_nulls().unique()
    return {unit for ending in endings for unit in vocabulary.temperature_units(ending, certain=certain)}


def unit_column(table: TextTable, selection: "Selection") -> Column | None:
    """The column of units that follows the temperatures, else one that serves the whole table."""
    own, others = selection.temperature, (*selection.time.columns, selection.tag)
    columns = [column for column in table.columns if column.holds != "number" and column not in (own, *others)]
    named = [column for column in columns if vocabulary.names_unit(column.name)]
    values = [column.index for column in table.columns if is_reading(column) and column not in (own, *others)]
    end = min((index for index in values if index > own.index), default=len(table.columns))
    for column in columns:
        if own.index < column.index < end and column in named:
            return column
        if column.index == own.index + 1 and column.sample.n_unique() < 100 and _holds_units(column):
            return column
    shared = [column for column in named if plain(column.name) in vocabulary.UNIT or not values]
    if len(shared) == 1 and (
        all(index > shared[0].index for index in values) or unit_of_cells(shared[0], certain=False, bare=True)
    ):
        return shared[0]
    return None


def is_reading(column: Column) -> bool:
    name = plain(column.name)
    is_aside = vocabulary.QUALITY.search(name) or vocabulary.TAG.fullmatch(name) or vocabulary.names_time(name)
    return column.holds == "number" and not is_aside and not (name and vocabulary.COUNTER.fullmatch(name))


def _holds_units(column: Column) -> bool:
    """Whatever its name."""
    cells = column.sample.unique()
    return len(cells) > 0 and all(
        len(cell) < 12 and (vocabulary.temperature_units(cell, certain=True) or other_unit_in_cell(cell))
        for cell in cells
    )


def other_unit_in_cell(cell: str) -> OtherUnit | None:
    # Under "Unit", A is more likely one of the plant's than amperes.
    return vocabulary.other_unit([vocabulary.printable(cell)]) or (
        vocabulary.other_unit(["", cell.strip()]) if plain(cell) == "v" else None
    )


def _tag_name(selection: "Selection") -> str:
    is_alone = selection.tag and selection.tag.sample.n_unique() == 1
    return selection.wanted_tag or (vocabulary.printable(selection.tag.sample[0]) if selection.tag and is_alone else "")


def _labels(selection: "Selection") -> list[str]:
    return [*selection.temperature.labels, _tag_name(selection)]


def _other_unit(table: TextTable, selection: "Selection") -> OtherUnit | None:
    column = selection.temperature
    if found := vocabulary.other_unit(column.labels) or vocabulary.other_unit([_tag_name(selection)]):
        return found
    if unit_of_cells(column) or any(vocabulary.temperature_units(label, certain=True) for label in _labels(selection)):
        return None
    cells = list(column.sample.str.extract(r"^[-+\d., ]*\d ?(\D.{0,9})$").drop_nulls().unique(maintain_order=True))
    cells = cells if column.holds == "text" else []
    if beside := unit_column(table, selection):
        cells += list(_own_rows(beside, selection).sample.unique(maintain_order=True).head(100))
        # Under a heading that cannot mean one of the plant's units, a lone letter is a unit too.
        cells = cells if plain(beside.name) in ("unit", "einheit", "unité") else [f"[{cell}]" for cell in cells] + cells
    elif sum(map(is_reading, table.columns)) < 2:
        parts = (title.replace("=", ":").partition(":") for title in table.title_rows.values())
        cells += [unit for key, _, unit in parts if makers.UNIT_ROW.fullmatch(plain(key))]
    return next(filter(None, map(other_unit_in_cell, cells)), None)


def check_is_temperature(
    table: TextTable, selection: "Selection", given: TemperatureUnit | None, repairs: Repairs
) -> None:
    """`unit` overrules a label that may be a mistake, but makes no temperature of a pressure."""
    if not (other := _other_unit(table, selection)):
        return
    name = _tag_name(selection) or selection.temperature.title
    fact = f"{name!r} is in {other.spelling}, which is {other.quantity} and no temperature."
    is_named = any(vocabulary.TEMPERATURE.search(plain(label)) for label in _labels(selection))
    may_be_mislabelled = is_named or other.may_be_mistaken
    if not (given and may_be_mislabelled):
        way_out = ". If the file's unit is wrong, give unit: c, f or k" if may_be_mislabelled else ""
        raise MissingColumnError.at("/column", f"{fact} Give column: one that holds a temperature{way_out}")
    repairs.assume("unit_overruled", f"{fact} It was read as one because unit was given.")


def stated_unit(table: TextTable, selection: "Selection") -> TemperatureUnit | None:
    """The unit in the column's header or cells, else in a column of units, else in the titles."""
    column = selection.temperature
    if any(vocabulary.OTHER_SCALE.search(plain(label)) for label in column.labels):
        detail = (
            f"{column.title!r} seems not to be in whole degrees C, F or K. Convert it if need be. Give unit: c, f or k"
        )
        raise RequestError.at("/unit", detail)
    beside = unit_column(table, selection)
    certain = {unit for label in _labels(selection) for unit in vocabulary.temperature_units(label, certain=True)}
    lettered = {unit for label in column.labels for unit in vocabulary.temperature_units(label)}
    if not certain and len(lettered) == 1 and _is_one_of_a_series(table, column):
        raise RequestError.at("/unit", f"The last letter of {column.title!r} may be no unit. Give unit: c, f or k")
    for units in (
        certain | unit_of_cells(column, certain=False),
        _first_unit(_own_rows(beside, selection)) if beside else set(),
        lettered,
        {unit for title in table.title_rows.values() for unit in _units_in_title(title)},
    ):
        if len(units) > 1:
            raise RequestError.at("/unit", f"The file names several units. Give unit: {' or '.join(sorted(units))}")
        if units:
            return units.pop()
    return None


def _first_unit(column: Column) -> set[TemperatureUnit]:
    """A change of unit further down is refused where it is met. Bare letters are too unsure for that."""
    certain = (vocabulary.temperature_units(cell, certain=True) for cell in column.sample.unique(maintain_order=True))
    return next(filter(None, certain), None) or unit_of_cells(column, certain=False, bare=True)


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


def _own_rows(column: Column, selection: "Selection") -> Column:
    """The cells of a column of units in the wanted tag's rows."""
    return column if selection.unit_cells is None else replace(column, sample=selection.unit_cells)
