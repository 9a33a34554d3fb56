"""The columns in which a historian says how far to trust each reading."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from striation.histories import vocabulary
from striation.histories.table import Column
from striation.histories.text import distinct
from striation.histories.vocabulary import plain

Verdict = Literal["good", "doubtful", "bad"]

_GOOD = re.compile(r"\W*(?:good|ok\b|valid|normal|gut\b|正常|良)")
# Not "fault", "error" or 異常, which may describe the plant in the very event that matters.
_BAD = re.compile(
    r"^\W*(?:bad|invalid|schlecht|ungültig)|timed? ?out|(?:comm|sensor|device) ?fail|no data|not connect|out of serv|"
    "burn ?out|欠測|不良|無効|断線"
)
_FILLER = re.compile(vocabulary.QUALITY.pattern + r"|opc(?: ?[ud]a)?|data|value|code|flag|detail|signal|データ|\.\d+$")
# The quality byte of OPC Data Access and of Siemens's controllers: bad below the first, and good from the second.
_BYTE_UNCERTAIN, _BYTE_GOOD, _OPC_GOOD = 64, 128, 192
# The status code of OPC Unified Architecture has its verdict in the top two of 32 bits.
_WORD_UNCERTAIN, _WORD_BAD = 1 << 30, 1 << 31
# As spreadsheets translate them, too.
_TRUE = re.compile(r"t(?:rue)?|y(?:es)?|ja|oui|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|prawda|истина")
_FALSE = re.compile(r"f(?:alse)?|no?|nein|non|falsch|faux|falso|onwaar|falskt|fałsz|ложь")
# What a column of yes and no asks, and the verdicts for yes and for no.
_QUESTIONS: dict[str, tuple[Verdict, Verdict]] = {
    "questionable|substituted": ("doubtful", "good"),
    r"invalid|\bis ?bad|^bad$": ("bad", "good"),
    "good|valid|gültig": ("good", "bad"),
}
_EQUIPMENT = re.compile(
    r"pump|boiler|burner|turbine|machine|plant|motor|valve|\bfan\b|\bunit\b|operat|\brun|kessel|brenner|anlage|betrieb"
)
_STATE = re.compile(
    r"run(?:ning)?|stop(?:ped)?|start(?:ing|[ -]?up)?|shut ?down|stand ?by|idle|on|off|trip(?:ped)?|"
    r"(?:heat|cool)(?:ing|[ -]?up|[ -]?down)?|hold(?:ing)?|ramp(?:ing)?|ein|aus|betrieb|運転中?|停止中?|起動中?"
)


def _code(flag: str) -> int | None:
    if hexadecimal := re.fullmatch(r"(?:0x|16#)([0-9a-f]{1,8})", flag):
        return int(hexadecimal[1], 16)
    is_number = re.fullmatch(r"[-+]?[0-9]{1,10}(?:[.,][0-9]+)?(?:e\+?0?[0-9])?", flag)
    number = float(flag.replace(",", ".")) if is_number else 0.5
    return int(number) % (1 << 32) if number.is_integer() else None


def _is_good_byte(flag: str) -> bool:
    code = _code(plain(flag))
    return code == _OPC_GOOD or (code == _BYTE_GOOD and "x" in flag)


@dataclass(frozen=True)
class Quality:
    column: Column
    usual: str
    """Its commonest flag, which is all there is to go by where the flags are a system's own."""
    is_opc: bool
    is_state: bool = False
    """Whether it tells what a machine is doing, so that an unusual flag says nothing about the reading."""

    @classmethod
    def of(cls, column: Column, rows: int, *, is_shared: bool = False) -> "Quality":
        """`is_shared` says that its name is about several columns alike."""
        name, flags = plain(column.name), column.sample
        usual = "" if 2 * len(flags) < rows or not len(flags) else flags.mode().sort()[0]
        is_opc = bool(re.search("opc(?!.?ua)", name)) or any(map(_is_good_byte, flags.unique()))
        is_opc |= "status" not in name and usual == str(_BYTE_GOOD)
        is_varied = flags.n_unique() > 2 and 2 * (flags == usual).sum() < len(flags)
        is_state = "status" in name and not is_opc and not any(_GOOD.match(plain(flag)) for flag in flags.unique())
        return cls(column, plain(usual), is_opc, is_state and (is_shared or is_varied or bool(_EQUIPMENT.search(name))))

    def _verdict(self, flag: str) -> Verdict:
        name, code = plain(self.column.name), _code(flag)
        if self.is_opc and code is not None and code < 1 << 16:
            return "bad" if code % 256 < _BYTE_UNCERTAIN else "doubtful" if code % 256 < _BYTE_GOOD else "good"
        # In Basic, true is -1.
        is_yes, is_no = code in (1, (1 << 32) - 1) or _TRUE.fullmatch(flag), code == 0 or _FALSE.fullmatch(flag)
        for question, (if_yes, if_no) in _QUESTIONS.items():
            if (is_yes or is_no) and re.search(question, name):
                return if_yes if is_yes else if_no
        if code is not None and _WORD_UNCERTAIN <= code < _WORD_BAD + _WORD_UNCERTAIN:
            return "doubtful" if code < _WORD_BAD else "bad"
        if _BAD.search(flag):
            return "bad"
        if flag.startswith(("uncertain", "questionable", "suspect", "substitut")):
            return "doubtful"
        is_ordinary = flag in ("", self.usual) or self.is_state or _STATE.fullmatch(flag)
        return "good" if is_ordinary or _GOOD.match(flag) or (code == 0 and "statuscode" in name) else "doubtful"

    def judge(self, flags: pl.Series) -> tuple[pl.Series, pl.Series]:
        """Which rows are bad, and which doubtful."""
        verdicts = {flag: self._verdict(plain(flag)) for flag in distinct(flags)}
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
    values = [column for column in values if column is temperature or not vocabulary.names_time(column.name)]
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
    return [Quality.of(flag, rows, is_shared=sum(is_about(flag, value) for value in values) > 1) for flag in own]
