"""Dates and times of day as people and spreadsheets write them. Times are whole microseconds."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from striation.errors import RequestError
from striation.histories.evenness import even_midnights
from striation.histories.numbers import tidy
from striation.histories.repairs import Repairs
from striation_schemas.histories import DateOrder

SECOND = 1_000_000
DAY = 86_400 * SECOND
# The years 1900 to 2199.
EARLIEST, LATEST = -25_567 * DAY, 84_006 * DAY
_WORTH_A_PATTERN = 1_000

_MONTH_NAMES = (
    "jan ene gen jän|feb fév fev|mar mär mrz mrt|apr avr abr|may mai mag mei|jun juin giu|jul juil lug|"
    "aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split("|"), 1) for name in names.split()}
_WORDS = {"年": "-", "月": "-", "日": " ", "時": ":", "时": ":", "分": ":", "秒": "", "년": "-", "월": "-", "일": " "}
_WORDS |= dict.fromkeys(
    ("午前", "上午", "오전", "a.m.", "a. m.", "dop.", "vorm.", "π.μ.", "πμ", "öö", " fm", " ap.", " de.", "ص"), " am "
)
_WORDS |= dict.fromkeys(
    ("午後", "下午", "오후", "p.m.", "p. m.", "odp.", "nachm.", "μ.μ.", "μμ", "ös", " em", " ip.", " du.", "م"), " pm "
)
# The years of the Japanese eras.
_ERAS = {f"{era}{year}年": f"{zero + year}-" for era, zero in (("平成", 1988), ("令和", 2018)) for year in range(1, 50)}

ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "jst": 9, "kst": 9}
"""Hours ahead of UTC."""
ZONES |= {"cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
AMERICAN_ZONES = {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
"""Other countries use some of these names too, so they yield to a zone that is given."""

_PART = r"\d{1,4}|[a-zäéû]{3,10}"
_DATE = rf"(?P<first>{_PART})(?P<mark>[-/. ])[ ]*(?P<second>{_PART})[-/., ]+(?P<third>\d{{1,4}})\.?"
_CLOCK = (
    r"(?:(?P<before>[ap])m +)?(?P<hour>\d{1,6})[:.h-](?P<minute>\d\d?)"
    r"(?:[:.-](?P<seconds>\d\d?)(?:[.,:](?P<fraction>\d{1,12}))?)?:? *(?:(?P<after>[ap])m)?"
)
_ZONE = r" *(?P<zone>[a-z]{1,5})? *(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?"
_STAMP = rf"^{_DATE}(?:(?:t|[ ,_:-]+){_CLOCK}{_ZONE})?$"
_COMPACT_DATE = r"^((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_REWRITES = (
    (r"\([^\d)]*\)|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | at | uhr$", " "),
    (r"(\d)(?:st|nd|rd|th)\b", "${1}"),
    (_COMPACT_DATE + r"[t _-]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)", "${1}-${2}-${3} ${4}:${5}:${6}"),
    (_COMPACT_DATE + r"[t _-]?([01]\d|2[0-3])([0-5]\d)$", "${1}-${2}-${3} ${4}:${5}"),
    (_COMPACT_DATE + "($|[t ])", "${1}-${2}-${3}${4}"),
    (r"^(\d\d?)([a-z]{3})(\d{2,4})", "${1}-${2}-${3}"),
    (r"^ *([a-z]{3} +\d\d?) ([\d:.]{5,}(?: [a-z]+)?) (\d{4})$", "${1} ${3} ${2}"),
    (r"^(\d\d?:[\d:.]+(?: [ap]m)?),? (\d.{5,})$", "${2} ${1}"),
)


def spelled_alike(cells: pl.Expr) -> pl.Expr:
    """Dates and times with the date first, and without weekdays, Japanese counters and the like."""
    text = tidy(cells).str.to_lowercase().str.replace_all(*_REWRITES[0])
    text = text.str.replace(r"^(?:r|令和) ?0?(\d\d?)[./年]", "令和${1}年")
    text = text.str.replace(r"^(?:h|平成) ?0?(\d\d?)[./年]", "平成${1}年").str.replace("元年", "1年", literal=True)
    text = text.str.replace_many(list(_ERAS), list(_ERAS.values()))
    text = text.str.replace_many(list(_WORDS), list(_WORDS.values()))
    for pattern, replacement in _REWRITES[1:]:
        text = text.str.replace(pattern, replacement)
    return text.str.strip_chars()


def shape(text: pl.Expr) -> pl.Expr:
    """`stamp` (date and time), `date`, `clock` or null, for text that is spelled alike."""
    parts = text.str.extract_groups(_STAMP).struct
    named = pl.any_horizontal(_month(parts.field(name)).is_not_null() for name in ("first", "second"))
    # Neither 1.234.567 nor "1 234,5" is a date.
    numeric = text.str.contains(r"^(?:\d{4}[-/.] ?\d\d?[-/.] ?\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d\d|\d{4}))(?:\D|$)")
    dated = parts.field("first").is_not_null() & (named | numeric)
    return (
        pl.when(dated & parts.field("hour").is_not_null())
        .then(pl.lit("stamp"))
        .when(dated)
        .then(pl.lit("date"))
        .when(text.str.contains(f"^{_CLOCK}$") & text.str.contains(":"))
        .then(pl.lit("clock"))
    )


def _month(text: pl.Expr) -> pl.Expr:
    return pl.coalesce(text.str.head(size).replace_strict(_MONTHS, default=None) for size in (4, 3)).cast(pl.Int64)


def _number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64, strict=False)


def _time_of_day() -> pl.Expr:
    half, hour = pl.coalesce("before", "after"), _number("hour")
    hour = pl.when(half.is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * (half == "p").cast(pl.Int64))
    minute, seconds = _number("minute"), _number("seconds").fill_null(0)
    fraction = pl.col("fraction").str.pad_end(6, "0").str.head(6).cast(pl.Int64, strict=False).fill_null(0)
    return pl.when((minute < 60) & (seconds <= 60)).then(((hour * 60 + minute) * 60 + seconds) * SECOND + fraction)


def _parts(cells: pl.Series, pattern: str) -> pl.DataFrame:
    return cells.to_frame("text").select(spelled_alike(pl.col("text")).str.extract_groups(pattern)).unnest("text")


def parse_clocks(cells: pl.Series, *, minutes_first: bool) -> pl.Series:
    """Times of day, or elapsed times such as 125:30:00."""
    if minutes_first:
        cells = "0:" + cells.str.strip_chars()
    return _parts(cells, f"^{_CLOCK}$").select(_time_of_day()).to_series()


def _order_is_open() -> pl.Expr:
    return _number("first").is_not_null() & _number("second").is_not_null() & (pl.col("first").str.len_chars() < 3)


def _date(order: DateOrder | None) -> pl.Expr:
    """Midnight of the date. `order` applies where neither a month's name nor a leading year settles it."""
    first, second, third = _number("first"), _number("second"), _number("third")
    middle = pl.coalesce(second, _month(pl.col("second")))
    own = (
        pl.when(first.is_null())
        .then(pl.lit("mdy"))
        .when(pl.col("first").str.len_chars() == 4)
        .then(pl.lit("ymd"))
        .when(second.is_null())
        .then(pl.lit("dmy"))
        .otherwise(pl.lit(order, pl.String))
    )
    digits = pl.when(own == "ymd").then(first).when(own.is_not_null()).then(third)
    year = pl.when(digits < 70).then(digits + 2000).when(digits < 100).then(digits + 1900).otherwise(digits)
    day = pl.when(own == "ymd").then(third).when(own == "mdy").then(second).otherwise(first)
    month = pl.when(own == "mdy").then(pl.coalesce(first, _month(pl.col("first")))).otherwise(middle)
    text = pl.concat_str(pl.when(year.is_between(1900, 2199)).then(year), month, day, separator="-")
    return text.str.to_date("%Y-%m-%d", strict=False).cast(pl.Int64) * DAY


def _parse_any(cells: pl.Series, order: DateOrder | None, zones: dict[str, int]) -> pl.DataFrame:
    """The columns `local` and `offset`. Names that are not among `zones` say nothing."""
    parts = _parts(cells, _STAMP)
    clock = pl.when(pl.col("hour").is_null()).then(0).otherwise(_time_of_day())
    offset = (_number("zone_hour") * 60 + _number("zone_minute").fill_null(0)) * 60 * SECOND
    parsed = parts.select(
        local=_date(order) + pl.when(clock <= DAY).then(clock),
        offset=pl.when(pl.col("sign").is_not_null())
        .then(pl.when(offset < DAY).then(offset) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1))
        .otherwise(pl.col("zone").replace_strict(zones, default=None, return_dtype=pl.Int64) * (3_600 * SECOND)),
    )
    if order and parsed["local"].has_nulls():
        swapped = _date("mdy" if order == "dmy" else "dmy")
        against = parts.select(_order_is_open() & _date(order).is_null() & swapped.is_not_null()).to_series()
        if against.any():
            detail = f"The date {cells.filter(against)[0][:40]!r} cannot be in the order {order}. "
            raise RequestError.at("/date_order", detail + "Give date_order: dmy, mdy or ymd, for all rows alike")
    return parsed


def possible_days(cells: pl.Series) -> pl.DataFrame:
    """Each cell's day in the orders `dmy`, `mdy` and `ymd`, or null; whether the order `is_open`; and `is_dotted`.

    A time of day is dropped. One in a zone, other than midnight, may be another day at the plant, and gives null.
    """
    first, third, clock = pl.col("first").str.len_chars(), pl.col("third").str.len_chars(), _time_of_day()
    is_local = pl.col("zone").is_null() & pl.col("sign").is_null()
    is_one_day = pl.col("hour").is_null() | (clock == 0) | ((clock < DAY) & is_local)
    leads = (first == 4) & _number("first").is_not_null()

    def day(order: DateOrder) -> pl.Expr:
        year = pl.when(leads | (_order_is_open() & (order == "ymd"))).then(first).otherwise(third)
        return pl.when(is_one_day & year.is_in([2, 4])).then((_date(order) // DAY).cast(pl.Date))

    return _parts(cells, _STAMP).select(
        dmy=day("dmy"), mdy=day("mdy"), ymd=day("ymd"), is_open=_order_is_open(), is_dotted=pl.col("mark") == "."
    )


def _check_conversion(parts: pl.DataFrame) -> None:
    """A spreadsheet that expects the other order converts the days up to 12, swapped, and leaves the rest as text."""
    dates = parts.select(
        text=_order_is_open(),
        day=pl.coalesce(_date("dmy"), _date("mdy")),
        swapped=pl.date(_number("first").clip(1900, 2199), _number("third").clip(1, 12), _number("second").clip(1, 28)),
    ).drop_nulls("day")
    if dates["text"].all() or ((dates["day"].cast(pl.Datetime("us")).dt.day() > 12) != dates["text"]).any():
        return
    undone = dates["day"].zip_with(dates["text"], dates["swapped"].cast(pl.Int64) * DAY)
    if (undone // DAY).diff().abs().sum() < (dates["day"] // DAY).diff().abs().sum():
        detail = "A spreadsheet seems to have swapped day and month in the dates up to the 12th. "
        raise RequestError.at("/time_column", detail + "Send the file as it was exported, without opening it")


def _around_new_dates(cells: pl.Series) -> pl.Series:
    """The two rows on either side of each change of date, which are all that tell of its order."""
    cells = cells.drop_nulls()
    dates = cells.str.strip_chars_start().str.head(10)
    new = (dates != dates.shift()).fill_null(True)
    return cells.filter(
        new | new.shift(1).fill_null(True) | new.shift(-1).fill_null(True) | new.shift(-2).fill_null(True)
    )


def _dotted_order(first: pl.DataFrame, days: dict[DateOrder, np.ndarray], repairs: Repairs) -> DateOrder | None:
    """Day first, unless that makes months of what may be days, in a log that never runs through midnight."""
    if "mdy" not in days or np.ptp(days["dmy"]) <= 10 * np.ptp(days["mdy"]):
        return "dmy"
    if len(days["mdy"]) < 3 or np.ptp(np.diff(days["mdy"])):
        return None
    is_monthly = int(first["first"][0]) == 1
    detail = f"The dates are {'a month' if is_monthly else 'days'} apart as they were read, "
    repairs.assume("date_order_assumed", detail + f"{'day' if is_monthly else 'month'} first; else give date_order.")
    return "dmy" if is_monthly else "mdy"


def find_order(columns: Iterable[pl.Series], repairs: Repairs | None = None) -> DateOrder | None:
    """The order of day, month and year, from as many blocks of the column as it takes. None if it is plain to see."""
    midnights: dict[DateOrder, int] = {"dmy": 0, "mdy": 0, "ymd": 0}
    seen, last = pl.DataFrame(), pl.Series(dtype=pl.String)
    for cells in columns:
        cells = _around_new_dates(pl.concat([last, cells]))
        last, every = cells.tail(2), _parts(cells, _STAMP)
        parts = every.filter(_order_is_open())
        if len(parts) == 0 and len(seen) == 0:
            return None
        if len(parts):
            _check_conversion(every)
        seen = pl.concat([seen, parts.select("first", "mark", "second", "third")]).unique(maintain_order=True)
        days = {order: seen.select(_date(order)).to_series().drop_nulls().to_numpy() for order in midnights}
        most = max(map(len, days.values()))
        if most == 0:
            return None
        fitting = [order for order in midnights if len(days[order]) == most]
        # With two digits for the year, the wrong reading makes a year of every day.
        spans = {order: int(days[order].max() - days[order].min()) for order in fitting}
        fitting = [order for order in fitting if spans[order] <= 100 * min(spans.values())]
        if len(fitting) == 1:
            return fitting[0]
        for order in fitting if seen["mark"][0] == "." else []:
            rows = parts.select(day=_date(order), clock=_time_of_day().fill_null(0)).drop_nulls()
            midnights[order] += even_midnights((rows["day"] + rows["clock"]).to_numpy(), rows["day"].to_numpy())
        if "dmy" in fitting and midnights["dmy"] > max(midnights["mdy"], midnights["ymd"]):
            return "dmy"
    if len(seen) == 0:
        return None
    even = [order for order in fitting if midnights[order] == max(map(midnights.__getitem__, fitting))]
    if len(even) == 1:
        return even[0]
    is_dotted = seen["mark"][0] == "." and "dmy" in even
    if is_dotted and (usual := _dotted_order(seen, {order: days[order] for order in even}, repairs or Repairs())):
        return usual
    example = seen["mark"][0].join(seen.select("first", "second", "third").row(0))
    detail = f"No date in this file shows which part of {example} is the day. Give date_order: {' or '.join(fitting)}"
    raise RequestError.at("/date_order", detail)


@dataclass(frozen=True)
class Spelling:
    """How a column writes its dates. Most rows fit one pattern, which is ten times quicker to read."""

    order: DateOrder | None
    zones: dict[str, int]
    pattern: str | None
    offset: int | None
    """The offset from UTC of the first row, which is part of the pattern."""

    @classmethod
    def of(cls, sample: pl.Series, order: DateOrder | None, zones: dict[str, int]) -> "Spelling":
        known = _parse_any(sample, order, zones).with_columns(text=sample).drop_nulls("local")
        if len(known) == 0:
            return cls(order, zones, None, None)
        _, offset, text = known.row(0)
        form = re.fullmatch(
            r"(\d+)([-/.])(\d+|[A-Za-z]{3})\2(\d+)([ T])\d+:\d+(:\d+)?(\.\d+)?( [AP]M)?( ?[A-Z]*[-+:\d]*)", text
        )
        if not form:
            return cls(order, zones, None, offset)
        first, mark, second, third, space, seconds, fraction, half, zone = form.groups()
        fields = {
            "d": "%d",
            "m": "%m" if second.isdigit() else "%b",
            "y": "%Y" if len(max(first, third, key=len)) == 4 else "%y",
        }
        date = mark.join(fields[letter] for letter in ("ymd" if len(first) == 4 else order or "dmy"))
        clock = ("%I:%M" if half else "%H:%M") + (":%S" if seconds else "") + ("%.f" if fraction else "")
        pattern = date + space + clock + (" %p" if half else "") + zone
        quick = cls._fit(known["text"], pattern)
        return cls(order, zones, pattern if (quick == known["local"]).all() else None, offset)

    @staticmethod
    def _fit(cells: pl.Series, pattern: str) -> pl.Series:
        return cells.str.strptime(pl.Datetime("us"), pattern, strict=False, cache=False).to_physical()

    def parse(self, cells: pl.Series) -> tuple[pl.Series, pl.Series | None]:
        """Each cell's time on its own clock, or null; and the offsets from UTC, unless all are the first row's."""
        if self.pattern is None:
            parsed = _parse_any(cells, self.order, self.zones)
            return parsed["local"], parsed["offset"]
        local = self._fit(cells, self.pattern)
        fits = local.is_between(EARLIEST, LATEST).fill_null(False)
        if fits.all():
            return local, None
        odd = (~fits).arg_true()
        parsed = self._parse_others(cells.gather(odd))
        offsets = pl.repeat(self.offset, len(cells), dtype=pl.Int64, eager=True)
        return local.scatter(odd, parsed["local"]), offsets.scatter(odd, parsed["offset"])

    def _parse_others(self, cells: pl.Series) -> pl.DataFrame:
        """Where summer time changes the offset, half of a year's rows fit a second pattern."""
        if len(cells) - cells.null_count() > _WORTH_A_PATTERN:
            other = Spelling.of(cells.drop_nulls().head(100), self.order, self.zones)
            local = self._fit(cells, other.pattern) if other.pattern else None
            if local is not None and local.is_between(EARLIEST, LATEST).sum() == len(cells) - cells.null_count():
                return local.to_frame("local").with_columns(offset=pl.lit(other.offset, pl.Int64))
        return _parse_any(cells, self.order, self.zones)
