"""The columns in which a historian says how far to trust each reading."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from striation.histories import vocabulary
from striation.histories.table import Column
from striation.histories.vocabulary import plain

Verdict = Literal["good", "doubtful", "bad"]

_GOOD = re.compile(r"\W*(?:good|ok\b|valid|normal|gut\b|正常|良)")
# Not "fault", "error" or 異常, which may describe the plant in the very event that matters.
_BAD = re.compile(
    r"^\W*(?:bad|invalid|schlecht|ungültig)|timed? ?out|(?:comm|sensor|device) ?fail|no data|not connect|out of serv|"
    "burn ?out|欠測|不良|無効|断線"
)
_FILLER = re.compile(vocabulary.QUALITY.pattern + r"|opc|data|value|code|flag|detail|signal|データ|\.\d+$")
# The quality byte of OPC Data Access: bad below the first, and good from the second.
_OPC_UNCERTAIN, _OPC_GOOD = 64, 192


@dataclass(frozen=True)
class Quality:
    column: Column
    usual: str
    """Its commonest flag, which is all there is to go by where the flags are a system's own."""
    is_opc: bool

    @classmethod
    def of(cls, column: Column, rows: int) -> "Quality":
        usual = "" if 2 * len(column.sample) < rows else plain(column.sample.mode().sort()[0])
        return cls(column, usual, is_opc="opc" in plain(column.name) or str(_OPC_GOOD) in column.sample)

    def _verdict(self, flag: str) -> Verdict:
        name = plain(self.column.name)
        if self.is_opc and re.fullmatch(r"\d{1,5}", flag):
            code = int(flag) % 256
            return "bad" if code < _OPC_UNCERTAIN else "doubtful" if code < _OPC_GOOD else "good"
        if flag in ("true", "false") and re.search("good|valid|questionable", name):
            if "questionable" in name:
                return "doubtful" if flag == "true" else "good"
            return "good" if flag == "true" else "bad"
        if _BAD.search(flag):
            return "bad"
        if flag.startswith(("uncertain", "questionable", "suspect")):
            return "doubtful"
        return "good" if flag in ("", self.usual) or _GOOD.match(flag) else "doubtful"

    def judge(self, flags: pl.Series) -> tuple[pl.Series, pl.Series]:
        """Which rows are bad, and which doubtful."""
        verdicts = {flag: self._verdict(plain(flag)) for flag in flags.drop_nulls().unique()}
        bad, doubtful = ([flag for flag in verdicts if verdicts[flag] == wanted] for wanted in ("bad", "doubtful"))
        return flags.is_in(bad).fill_null(False), flags.is_in(doubtful).fill_null(False)


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name))


def find_qualities(columns: Sequence[Column], temperature: Column, rows: int) -> list[Quality]:
    """Those of `columns`, which hold no times, that are about the temperature: by their names, else by their places."""
    flags = [
        column for column in columns if vocabulary.QUALITY.search(plain(column.name)) and column is not temperature
    ]
    values = [
        column for column in columns if column is temperature or (column.holds == "number" and column not in flags)
    ]
    subjects = {column: _words(_FILLER.sub(" ", plain(column.name))) for column in flags}

    def is_about(flag: Column, value: Column) -> bool:
        return bool(subjects[flag]) and subjects[flag] <= _words(plain(value.name))

    def is_unclaimed(flag: Column) -> bool:
        # "Pump status" is not about a reading, unless it speaks as a historian does.
        speaks = flag.sample.str.contains(r"(?i)^(?:good|bad|192$)").any()
        return not subjects[flag] or (speaks and not any(is_about(flag, value) for value in values))

    own = [flag for flag in flags if is_about(flag, temperature)]
    if flags and not own:
        ordered = [column for column in columns if column in flags or column in values]
        place = ordered.index(temperature)
        beside = ordered[place + 1 :] if ordered[-1] in flags or ordered[0] not in flags else ordered[:place][::-1]
        beside = flags if len(values) == 1 else list(itertools.takewhile(flags.__contains__, beside))
        own = list(filter(is_unclaimed, beside))
    return [Quality.of(column, rows) for column in own]
