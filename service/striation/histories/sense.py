"""The last check: a reading that loses much of the file, or passes over its times, has misunderstood the file."""

from striation.errors import RequestError
from striation.histories import vocabulary
from striation.histories.columns import Selection, listed
from striation.histories.repairs import Repairs
from striation.histories.table import Column, TextTable

# Fewer rows are mishaps, however short the log.
_FEWEST_LOST = 5
_MOST_LOST = 1 / 5
# By the repair that loses the rows: the parameter that may help, the cause, and the remedy.
_CAUSES = {
    "duplicate_times": (
        "/time_column",
        "have the time of the row before, but another reading",
        "The times are too coarse, or the rows are those of several sensors. Export one sensor with its full times",
    ),
    "clock_stepped_back": (
        "/time_column",
        "are earlier than a row above them",
        "If summer time ended there, give timezone. Otherwise sort the rows by time, or send each part alone",
    ),
    "stray_times": (
        "/time_column",
        "have times far from those around them",
        "Correct those times, or sort the rows by time",
    ),
    "gaps_bridged": (
        "/column",
        "hold numbers that cannot be read",
        "Write them with nothing else in the cell, or give another column",
    ),
    "impossible_values": (
        "/unit",
        "hold values that no temperature can have",
        "If they are in another unit, give unit or decimal_mark; if they are a dead sensor's codes, give missing. "
        "Convert tenths of a degree to degrees",
    ),
}


def _unused_times(table: TextTable, selection: Selection) -> list[Column]:
    used = (*selection.time.columns, selection.temperature, selection.tag)
    return [
        column
        for column in table.columns
        if column not in used
        and column.sample.n_unique() > 1
        and (column.holds in ("stamp", "date", "clock") or any(map(vocabulary.names_time, column.labels)))
    ]


def check_columns(table: TextTable, selection: Selection) -> None:
    """For a time that was found and not given: half a time must not pass for the whole, because the rest is unread."""
    time = selection.time
    if time.is_dated_in_parts or not (time.main.holds == "clock" or time.is_days_alone):
        return
    unused = _unused_times(table, selection)
    for column in table.columns:
        if column.holds != "text" or column.sample.n_unique() < 2:
            continue
        # Remarks may mention a time, but not in every row.
        pattern = r"\d[-/. ]+\w+[-/. ]+\d" if time.main.holds == "clock" else r"\d[:h.]\d\d"
        pattern = r"\d" if column in unused else pattern
        if 2 * column.sample.str.contains(pattern).sum() > len(time.main.sample):
            raise RequestError.at(
                "/time_column",
                f"Times such as {vocabulary.printable(column.sample[-1])!r} in {column.title!r} cannot be read. Write "
                f"dates as 2024-04-01 and times as 21:00:00. If {time.main.title!r} is enough, give it as time_column",
            )


def check_losses(table: TextTable, selection: Selection, repairs: Repairs, kept: int) -> None:
    """Rows that the file itself marks as no reading, and exact repeats, are not lost."""
    lost = repairs.lost.total()
    if lost < _FEWEST_LOST or lost <= _MOST_LOST * (kept + lost):
        return
    [(code, count)] = repairs.lost.most_common(1)
    pointer, cause, remedy = _CAUSES[code]
    if (quantity := repairs.quantity) and pointer != "/time_column":
        pointer, cause = f"/{quantity.name}_{pointer[1:]}", cause.replace("temperature", quantity.name)
        remedy = "Correct their unit or the numbers, give decimal_mark or missing, or leave this channel out"
    others = [column.title for column in _unused_times(table, selection) if column.holds != "text"]
    if pointer == "/time_column" and others:
        remedy += f", or give time_column: one of {listed(others)}"
    column = selection.time.main if pointer == "/time_column" else selection.temperature
    raise RequestError.at(
        pointer,
        f"Only {kept:,} rows could be kept, because {count:,} in {column.title!r} {cause}{repairs.first_loss(code)}. "
        + remedy,
    )
