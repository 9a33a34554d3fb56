"""What the words in a header say about a column."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from striation_schemas.histories import TemperatureUnit, TimeUnit


def plain(text: str) -> str:
    """Text as it is compared: one width, one case, single spaces. `℃` becomes `°c`."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚゜]", "°", text))
    # Russian headers have the Cyrillic letter that looks like C.
    return " ".join(text.casefold().replace("_", " ").replace("°\u0441", "°c").split())


def printable(text: str) -> str:
    """A cell's text, fit to store and to quote in a message."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text[:120]).split())


def without_unit(name: str) -> str:
    return re.sub(r"\s*[\[(].*[\])]$", "", plain(name))


def _word(alternatives: str) -> str:
    # Unlike \b, this ends a word at a digit or at Japanese text.
    return f"(?<![a-z])(?:{alternatives})(?![a-z])"


DATE = re.compile(r"date(?!n)|datum|fecha|stamp|stempel|日時|日付|日期|年月日|날짜|일시|дата")
TIME = re.compile(
    DATE.pattern
    + r"|time(?!d? ?out)|zeit|elapsed|tiempo|heure|horodat|時刻|時間|时间|시간|время|"
    + _word("temps|tempo|hora|ora|tijd|tid|czas|godzina|čas|aika|klo|idő|saat|epoch|utc|ts|x value")
    + "|"
    + _word("seconds?|secs?|minutes?|hours?|days?")
)
TEMPERATURE = re.compile(
    r"temp(?!s\b|o\b|or|l|t)|thermo|温|溫|온도|темп|teplot|lämpö|sıcak|"
    + _word("tmp")
    + "|"
    + _word("te|tt|ti|tc|tic|rtd")
    + r"[ -]?\d|(?<![a-z])ct\d{3}|^t ?\d|^t[ -]?(?:in|out|hot|cold|fluid|wall|metal|amb)"
)
# Temperatures that a logger records beside the one that it was set up for.
INCIDENTAL = re.compile(
    r"ambient|outdoor|outside|room|board|panel|internal|junction|aussen|外気|室温|" + _word("cjc?|amb")
)
# Tenths of a degree, and scales that are not read.
OTHER_SCALE = re.compile(
    r"[\[(] ?[x×*]? ?(?:0[.,]0?1|1/10) ?(?:°|deg ?)?[cfk]|[ \[(][x×*] ?100?\b|°r\b|rankine|[\[(]mk[\])]"
)
_RATE = r"(?:°|deg ?)?[cfk] ?/ ?(?:s|sec|min|h|hr)"
# A logger that was never told what its channel measures labels it as a raw signal.
_SIGNAL = "a raw signal"
_OTHER_UNITS = {
    "a pressure": r"[kmhg]?pa ?[ag]?|m?bar ?[ag]?|psi[agd]?|ksi|atm|m?torr|(?:[mc]?m|in) ?(?:hg|h2o|ws|wc|aq)|"
    r"kgf?/cm\^?2g?|n/mm\^?2|[мк]?па|бар|pascals?",
    "a flow": r"(?:k?g|t|tons?|k?lbm?s?|[ns]?m\^?3|ft\^?3|m?l|gal) ?/ ?(?:s|sec|min|h|hr|d)|[gl]pm|s?cfm|kpph|tph|т/ч",
    "a speed": r"rpm|[1ur]/min|min-1|[km]?hz|(?:[mck]?m|ft)/[sh](?:\^?2)?",
    "a power or an energy": r"[kmg]?w[eh]?|watts?|[kmg]?j(?:/kg)?|[km]var?|k?w/m\^?2",
    "a size or a force": r"[mcμu]?m|m\^?3|m?l|k?g|lbf?|k?n|k?n ?m|newtons?|με|μm/m",
    "a concentration": r"pp[mb]|[μum]s/cm|[mk]?g/(?:l|n?m\^?3)",
    "a rate of change": _RATE,
    _SIGNAL: r"[mμuk]?v(?:dc|ac)?|(?:milli)?volts?|[mk]?a|amp(?:ere)?s?|k?(?:ω|ohms?)|% ?(?:r\.?[hf]\.?)?|pct|percent",
}
ANY_OTHER_UNIT = "|".join(_OTHER_UNITS.values())
OTHER_QUANTITY = re.compile("press|druck|flow|durchfluss|humid|level|speed|volt|power|stress|strain|圧力|压力|流量")
COUNTER = re.compile(r"(?:|#|no\.?|nr\.?|n|id|idx|index|row|line|record|sample|scan|number|unnamed: 0|番号)")
TAG_NUMBER = re.compile(
    r"(?:tag|point|sensor|signal|channel|item|var|variable|parameter|value) ?(?:id|index|no\.?|nr\.?|number)"
)
TAG = re.compile(
    r"(?:tag|point|sensor|signal|channel|item|var|variable|parameter|name)(?: ?name)?|(?:タグ|信号)名?|"
    + TAG_NUMBER.pattern
)
QUALITY = re.compile(
    r"quality|status|qualität|questionable|substituted|is ?good|is ?valid|is ?bad|validity|品質|ステータス|"
    r"(?:^|[ .|])(?:good|valid|gültig|qc)$|^bad$"
)
UNIT = ("unit", "units", "uom", "eu", "engunits", "eng units", "einheit", "unité", "unidad", "単位", "单位")
_UNIT_NAME = re.compile(
    rf"(?:.*[ .|])?(?:eng(?:ineering)?\.? ?|value|maß|mass)?(?:{'|'.join(UNIT)})"
    r"(?: ?(?:abbreviation|abbr\.?|name|symbol|label|text|of ?measure(?:ment)?)|\.\d+)?"
)
# What a report calls the rows that sum up the others.
TOTAL = re.compile(
    r"\W*(?:\w+\.? )?(?:"
    + _word(
        r"(?:sub|grand)?tota(?:ls?|le|al|ux)|sum(?:m[ae]|mary|a)?|som(?:m[ae]|a)?|gesamt\w*|(?:zwischen|tages)summe|"
        r"av(?:g|e|erage)|mean|median|mittel(?:wert)?|durchschnitt|moy(?:enne)?|m[eé]dia|promedio|gemiddelde?|medel|"
        r"(?:m[ií]n|m[aá]x)(?:im(?:um|al|[oa]))?|(?:min|max)imalwert|massimo|count|anzahl|"
        r"st(?:d|andard)\.? ?(?:dev|abw)\w*|std|razem|"
        r"średnia|celkem|součet|průměr|yhteensä|keskiarvo|toplam|ortalama|összesen"
    )
    + r"|итог|всего|сумма|средн|мин|макс|"
    + r"[日月]?(?:合計|合计|総計|总计|小計|平均|最[大小高低])|합계|평균|최[대소]|[σø∑]$)"
)

_SPELLED_OUT: dict[TemperatureUnit, str] = {
    "c": "celsius|centigrade|摂氏|摄氏",
    "f": "fahrenheit|華氏|华氏",
    "k": "kelvins?",
}
_TIME_UNITS: dict[TimeUnit, str] = {
    "us": r"μs|[uμ]secs?|micros|microseconds?|us(?=[\])]|$)|マイクロ秒|微秒",
    "ns": "ns|nsecs?|nanos|nanoseconds?|ナノ秒",
    "ms": "ms|msecs?|millis|milliseconds?|ミリ秒|毫秒",
    "s": "s|secs?|seconds?|sek|sekunden?|secondes|segundos|(?<![ミリ毫])秒",
    "min": "mins?|minutes?|minuten|minutos|分",
    "h": r"h|hrs?|hours?|std|stunden?|heures|horas|小时|(?<=[\[(])時間",
    "d": r"d|days?|tage|jours|(?<=[\[(])日",
}


def temperature_units(text: str, *, certain: bool = False) -> set[TemperatureUnit]:
    """The units that the text names. Unless `certain`, a bare letter counts at the end or in brackets."""
    text = plain(text)
    found: set[TemperatureUnit] = set()
    for letter, words in _SPELLED_OUT.items():
        # Any one foreign character in brackets is a degree sign that met the wrong code page.
        pattern = rf"{words}|(?:°|(?<![a-z])(?:deg(?:rees?)?|grad)\.?) ?{letter}(?![a-z])"
        pattern += rf"|[\[(] ?(?:[^ -~]{{1,3}}|[o?*'])?{letter} ?[\])]|units? ?[:=] ?{letter}$"
        if not certain:
            pattern += rf"|(?:^|[ /,.-]|temp|temperature|[^ -~]){letter}$"
        if re.search(pattern, text):
            found.add(letter)
    return found


def time_unit(text: str) -> TimeUnit | None:
    # "Time of day" names no unit.
    text = plain(text).replace("of day", "")
    return next((unit for unit, words in _TIME_UNITS.items() if re.search(_word(words), text)), None)


def names_time(name: str) -> bool:
    if TEMPERATURE.search(plain(name)) or temperature_units(name, certain=True):
        return False
    return bool(TIME.search(plain(name)) or (plain(name)[:2] in ("t ", "t[", "t(", "t/") and time_unit(name)))


def names_temperature(name: str) -> bool:
    if temperature_units(name, certain=True):
        return not other_unit([name])
    text = plain(name)
    hinted = TEMPERATURE.search(text) or re.fullmatch(r"(?:t[ /]+)?[cfk]", text)
    return bool(hinted) and not QUALITY.search(text) and not other_unit([name])


def names_unit(name: str) -> bool:
    return bool(_UNIT_NAME.fullmatch(plain(name)))


class OtherUnit(NamedTuple):
    spelling: str
    quantity: str

    @property
    def may_be_mistaken(self) -> bool:
        """Whether it may be a logger's default, or an abbreviation of something else."""
        return self.quantity == _SIGNAL or len(self.spelling) < 3


def _unit_in(text: str, *, is_name: bool) -> str | None:
    """In a name, a lone letter or a last word is more often a train, a side or an abbreviation than a unit."""
    if not is_name and re.fullmatch(ANY_OTHER_UNIT, text):
        return text
    is_temperature = bool(TEMPERATURE.search(text))
    for bracket, unit in re.findall(rf"([\[(]) ?({ANY_OTHER_UNIT}) ?(?:abs|rel|\([ag]\))?[\])]", text):
        if len(unit) > 1 or unit in "v%" or (bracket == "[" and not is_temperature):
            return str(unit)
    last = re.search(rf"(?:^|[ ,/.:])({ANY_OTHER_UNIT})(?: \(.*\))?$", text)
    # A stator bar has a temperature.
    if last and last[1] == "bar" and re.fullmatch(r"[a-z ]+ bar", text) and not OTHER_QUANTITY.search(text):
        return None
    is_certain = last and (last[1] in ("mv", "%") or "/" in last[1] or (len(last[1]) > 1 and not is_temperature))
    return last[1] if last and is_certain else None


def other_unit(labels: Sequence[str]) -> OtherUnit | None:
    """The unit of a column, if it is no unit of temperature. `labels` has the name first."""
    units = [_unit_in(plain(label), is_name=not place) for place, label in enumerate(labels)]
    is_named = any(TEMPERATURE.search(plain(label)) for label in labels)
    for label, unit in zip(labels, units, strict=True):
        if is_named and unit and len(unit) == 1 and unit not in "v%":
            continue
        # "Steam at 70 bar [°C]" is a temperature, but °C/min is none.
        if unit and (re.fullmatch(_RATE, unit) or not any(temperature_units(each, certain=True) for each in labels)):
            spelling = re.findall(re.escape(unit), label, re.IGNORECASE) or [unit]
            quantity = next(name for name, pattern in _OTHER_UNITS.items() if re.fullmatch(pattern, unit))
            return OtherUnit(spelling[-1], quantity)
    return None
