"""What a log may hold beside its temperature: the units of a pressure and a flow, and the values they can have."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from striation.errors import RequestError
from striation.histories import vocabulary
from striation.histories.vocabulary import plain, printable
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import ATMOSPHERE
from striation_schemas.histories import ReadingOptions

_POUND, _GRAVITY, _INCH_MM = 0.45359237, 9.80665, 25.4
# A name such as flow_kg_s has a space for the stroke, once it is plain.
_A_SECOND, _AN_HOUR = r"(?: ?/ ?| per | )(?:s|sec|second|сек|с)", r"(?: ?/ ?| per | )(?:h|hr|hour|ч)"


@dataclass(frozen=True, eq=False)
class Quantity:
    name: str
    """What its options begin with."""
    field: str
    """Its name with the stored unit."""
    pointer: str
    """The field of an analysis that uses it."""
    units: Mapping[str, tuple[float, str]]
    """Each unit's size in the stored one, and its spellings."""
    lowest: float
    highest: float

    def option(self, options: ReadingOptions, ending: str) -> str | None:
        value: str | None = getattr(options, f"{self.name}_{ending}", None)
        return value

    def refusal(self, ending: str, detail: str) -> RequestError:
        return RequestError.at(f"/{self.name}_{ending}", detail)


PRESSURE = Quantity(
    "pressure",
    "pressure_mpa",
    "/pressure",
    {
        "mpa": (1, r"mpa|n/mm\^?2|мпа"),
        "kpa": (1e-3, "kpa|кпа"),
        "bar": (0.1, "bars?|бар"),
        "psi": (_POUND * _GRAVITY / _INCH_MM**2, r"psi|lbf?/in\^?2"),
        "kgf_cm2": (_GRAVITY / 100, r"(?:kgf?|kp)[/ ]cm\^?2|кгс?/см2|at"),
        "pa": (1e-6, r"pa|pascals?|n/m\^?2|па"),
        "mbar": (1e-4, "mbar|hpa"),
    },
    # A full vacuum, read by a sensor whose zero is off by 1.5 bar; and more than any process piping holds.
    lowest=-0.25,
    highest=400,
)
FLOW = Quantity(
    "flow",
    "flow_kg_s",
    "/heat_transfer",
    {
        "kg_s": (1, f"(?:kg|кг){_A_SECOND}"),
        "kg_h": (1 / 3_600, f"(?:kg|кг){_AN_HOUR}"),
        "t_h": (1 / 3.6, f"(?:t|tonnes?|т){_AN_HOUR}"),
        "lb_h": (_POUND / 3_600, f"lb[ms]?{_AN_HOUR}|pph"),
        "klb_h": (_POUND / 3.6, f"klb[ms]?{_AN_HOUR}|kpph"),
        "lb_s": (_POUND, f"lb[ms]?{_A_SECOND}"),
    },
    # Several times the flow through the largest reactors.
    lowest=-50_000,
    highest=50_000,
)
QUANTITIES = (PRESSURE, FLOW)

_REFERENCES = {"absolute": r"a|abs\.?|absolute?", "gauge": r"g|ü|e|gauge|gage|rel\.?"}
_REFERENCE_WORDS = {"absolute": r"\babs\b|absolut|絶対|绝对", "gauge": r"\bgauge\b|überdruck|ゲージ圧|表压"}
_MARK = "|".join(_REFERENCES.values())
_ENDING = rf"(?:[ ,.-]*[\[(]?({_MARK})[\])]?)?"
_SPELLING = "|".join(spelling for quantity in QUANTITIES for _, spelling in quantity.units.values())
# Tons are short, long or metric, and only the user knows which.
_TONS = rf"tons?{_AN_HOUR}|tph"
# Once it is plain, 10³ is 103.
_FACTOR = r"(?:[x×*] ?)?(?:10+s?|10[36]|0[.,]0*1|1/10+|10\^[-−]?\d|1e[-+]?\d|thousands?|millions?|(?:k|mm?)(?=[ -]lb))"
_UNREAD = "|".join(
    [
        vocabulary.ANY_OTHER_UNIT,
        rf"{_FACTOR}[ x×*-]*(?:{_SPELLING}|{_TONS}){_ENDING}",
        r"\w{1,6} ?/ ?(?:s|sec|min|h|hr|d|day|(?:[cm]?m|in|ft)\^?2\w?)",
        r"(?:[ns]?m3|l|[mk]?g|t|m+lbs?|gal) (?:s|min|h|hr|d)",
        rf"(?:[kmg]?pa|m?bar|atm|ksi)(?:d|{_ENDING})|\w*scf[mhd]|\w+ ?h2o\w?",
    ]
)
# What historians write for no reading. As a flow in kg/h, each could pass for a real one.
_NO_READING = [-999, -999.9, -999.25, -999.99, -9_999, -9_999.9, -9_999.99, -99_999, -999_999, -32_767, -32_768]


class Stated(NamedTuple):
    """A unit as a file names it."""

    spelling: str
    quantity: Quantity | None = None
    """None if it is not one that is read."""
    unit: str | None = None
    reference: str | None = None


def _read(text: str) -> Stated | None:
    """From plain text that is nothing but a unit."""
    for quantity in QUANTITIES:
        for unit, (_, spelling) in quantity.units.items():
            if found := re.fullmatch(f"(?:{spelling}){_ENDING if quantity is PRESSURE else ''}", text):
                mark = "".join(found.groups(""))
                reference = next((name for name, marks in _REFERENCES.items() if re.fullmatch(marks, mark)), None)
                return Stated(text, quantity, unit, reference)
    is_other = re.fullmatch(_UNREAD, text)
    # A lone letter is more often a train or a side than amperes or metres.
    is_unit = is_other and (len(text) > 1 or text in "v%") and not re.fullmatch(_TONS, text)
    return Stated(text) if is_unit else None


def _at_the_end(text: str, *, is_name: bool, has_pa: bool) -> Stated | None:
    for start in re.finditer(r"^|(?<=[ ,:.-])(?=\S)|(?<=[^ -~])(?=[a-z])|(?<=[a-z]{5}/)|(?<=^./)", text):
        before, ending = text[: start.start()], text[start.start() :]
        # The number in "PT-100 bar" is no factor.
        if re.match(r"10(?:0?|[36])\b(?!\^)", ending) and re.search(r"\w[ -]$", before):
            continue
        if found := _read(ending):
            # "Header 40 bar" is a name, and so are "Pump PA" and "Line M2".
            is_word = re.fullmatch(r"\w\w?|(?:at|pa) ?[age]", ending) and not (ending == "pa" and before and has_pa)
            is_doubtful = (is_word and (is_name or before)) or re.search(r"(?:^| )[\d.,]+ $", before)
            return None if is_doubtful else found
    return None


def stated_in(label: str, *, is_name: bool = False) -> Stated | None:
    """The unit in a label's brackets, else the one that it is or ends with.

    >>> [stated_in(name, is_name=True).unit for name in ("40 bar header [MPa(a)]", "flow_t_h", "P, kg/cm²G")]
    ['mpa', 't_h', 'kgf_cm2']
    """
    text = plain(printable(label))
    if factor := re.search(r"(?<=[\W_])[x×*] ?(?:10+|0[.,]0*1)(?![A-Za-z\d])", label[:120]):
        return Stated(plain(label[factor.start() : 120]))
    has_pa = "PA" not in label
    brackets = re.findall(r"\[([^\]]*)\]( ?\([ag]\))?", text)[::-1]
    for inside, mark in brackets + re.findall(r"\(((?:[^()]|\(\w*\))*)\)()", text)[::-1]:
        if found := _read(inside.strip() + mark) or _at_the_end(inside.strip(), is_name=False, has_pa=has_pa):
            return found
    # Brackets that hold no unit may follow one, as in "pressure bar (drum)".
    endings = (text, vocabulary.without_unit(text))
    return next(filter(None, (_at_the_end(each, is_name=is_name, has_pa=has_pa) for each in endings)), None)


@dataclass(frozen=True)
class Scale:
    """How a channel's numbers are read."""

    quantity: Quantity
    unit: str
    reference: str | None

    @property
    def size(self) -> float:
        return self.quantity.units[self.unit][0]

    def stored(self, values: Floats) -> Floats:
        """As gauge pressures in MPa, or flows in kg/s."""
        offset = ATMOSPHERE if self.reference == "absolute" else 0
        # Rounded, so that 164 bar is 16.4 MPa exactly.
        return values if self.size == 1 and not offset else np.round(values * self.size - offset, 10)

    def judge(self, values: Floats) -> tuple[np.ndarray, np.ndarray]:
        """Which values are impossible, and which of those a wrong unit would explain."""
        stored = self.stored(np.clip(values, -1e12, 1e12))
        high = stored > self.quantity.highest
        impossible = high | (stored < self.quantity.lowest)
        return impossible | np.isin(values, _NO_READING) if (values <= -999).any() else impossible, high

    def contradicts(self, cell: str) -> bool:
        found = stated_in(cell)
        if found is None:
            return bool(vocabulary.temperature_units(cell, certain=True))
        return found.unit != self.unit or found.reference not in (None, self.reference)


def find_scale(
    quantity: Quantity, title: str, names: Sequence[str], labels: Sequence[str], options: ReadingOptions
) -> Scale:
    """From the channel's names, and whatever else may be its unit. An option never overrules the file."""
    found = [stated_in(name, is_name=True) for name in names] + [stated_in(label) for label in labels]
    stated, name, given = [each for each in found if each], quantity.name, quantity.option(options, "unit")
    choices = ", ".join(quantity.units)
    for each in stated:
        if each.quantity is None:
            kind = "pressure" if quantity is PRESSURE else "mass flow"
            detail = f"{title!r} is in {each.spelling!r}, which is not read as a {kind}. Convert it to one of {choices}"
            raise quantity.refusal("unit", f"{detail}, and name that unit in the file")
        if each.quantity is not quantity:
            raise quantity.refusal("column", f"{title!r} is in {each.spelling!r}. Give the column of the {name}")
    if not stated and any(vocabulary.temperature_units(text, certain=True) for text in (*names, *labels)):
        raise quantity.refusal("column", f"{title!r} is a temperature. Give the column of the {name}")
    units = {each.unit for each in stated if each.unit}
    if len(units) > 1:
        raise quantity.refusal("unit", f"The file gives {title!r} several units: {', '.join(sorted(units))}. Name one")
    if given and units - {given}:
        detail = f"The file has {title!r} in {stated[0].spelling!r}, and not in {given}. "
        raise quantity.refusal("unit", detail + f"Leave {name}_unit out, or correct the file")
    if not (unit := given or next(iter(units), None)):
        raise quantity.refusal(
            "unit", f"The file names no clear unit for {title!r}. Give {name}_unit: one of {choices}"
        )
    if quantity is not PRESSURE:
        return Scale(quantity, unit, None)
    text = plain(" ".join([*names, *labels]))
    references = {each.reference for each in stated if each.reference}
    references = references or {kind for kind, words in _REFERENCE_WORDS.items() if re.search(words, text)}
    if len(chosen := references | ({options.pressure_reference} if options.pressure_reference else set())) > 1:
        detail = f"The file has {title!r} as {' and as '.join(sorted(references))} pressure. "
        raise quantity.refusal("reference", detail + "Leave pressure_reference out, or correct the file")
    return Scale(quantity, unit, next(iter(chosen), "gauge"))
