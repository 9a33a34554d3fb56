"""What the words in a header say about a column."""

import re
import unicodedata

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
    + _word("temps|tempo|hora|ora|tijd|tid|czas|epoch|utc|ts|seconds?|secs?|minutes?|hours?|days?")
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
_OTHER_UNIT = re.compile(
    r"[\[(] ?(?:m?bar[ag]?|[kmh]?pa|psi[ag]?|%|rpm|m?v|m?a|[km]?w|kg/[sh]|[lt]/(?:s|h|min)|m3/h) ?[\])]"
)
OTHER_QUANTITY = re.compile(
    _OTHER_UNIT.pattern + "|press|druck|flow|durchfluss|humid|level|speed|volt|power|stress|strain|圧力|压力|流量"
)
COUNTER = re.compile(r"(?:|#|no\.?|nr\.?|n|id|idx|index|row|line|record|sample|scan|number|unnamed: 0|番号)")
TAG = re.compile(
    r"(?:tag|point|sensor|signal|channel|item|var|variable|parameter|name)(?: ?(?:name|id))?|(?:タグ|信号)名?"
)
QUALITY = re.compile(r"quality|status|qualität|questionable|is ?good|is ?valid|validity|品質|ステータス")
UNIT = ("unit", "units", "uom", "eu", "engunits", "eng units", "einheit", "unité", "単位", "单位")

_SPELLED_OUT: dict[TemperatureUnit, str] = {
    "c": "celsius|centigrade|摂氏|摄氏",
    "f": "fahrenheit|華氏|华氏",
    "k": "kelvins?",
}
_TIME_UNITS: dict[TimeUnit, str] = {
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
        return True
    text = plain(name)
    hinted = TEMPERATURE.search(text) or re.fullmatch(r"(?:t[ /]+)?[cfk]", text)
    return bool(hinted) and not QUALITY.search(text) and not _OTHER_UNIT.search(text)
