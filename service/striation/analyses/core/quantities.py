"""Field names in words. The unit of a field is the end of its name."""

from collections.abc import Sequence

HOUR_S, HOURS_PER_YEAR = 3_600.0, 8_766.0
YEAR_S = HOURS_PER_YEAR * HOUR_S

_UNITS = {
    "mpa_sqrt_m": "MPa√m",
    "m_per_cycle": "m/cycle",
    "mm_per_cycle": "mm/cycle",
    "mm_per_year": "mm/year",
    "m_per_s": "m/s",
    "kj_mol": "kJ/mol",
    "pct_sqrt_mm": "%√mm",
    "microstrain": "µε",
    "mpa2_per_hz": "MPa²/Hz",
    "k2_per_hz": "K²/Hz",
    "hz": "Hz",
    "pct_per_s": "%/s",
    "k_per_s": "K/s",
    "per_s": "1/s",
    "per_h": "1/h",
    "per_k": "1/K",
    "w_m2k": "W/m²K",
    "w_mk": "W/mK",
    "j_m3k": "J/m³K",
    "kn_m": "kN·m",
    "kn": "kN",
    "mpa": "MPa",
    "mm": "mm",
    "um": "µm",
    "pct": "%",
    "ppm": "ppm",
    "deg": "°",
    "years": "years",
    "c": "°C",
    "k": "K",
    "s": "s",
    "h": "h",
}
_SYMBOLS = {"k": "K", "k0": "K₀", "r": "R", "psd": "PSD", "id": "ID", "poissons": "Poisson's", "youngs": "Young's"}
_NAMES = {"diercks", "larson", "miller", "neuber", "norton", "paris"}
# After these words a letter is a symbol and no unit: `delta_k`, `a_over_c`.
_BEFORE_SYMBOLS = ("delta", "over", "exponent", "constant", "coefficient")


def words_and_unit(field: str) -> tuple[str, str]:
    """A field's name in words, and its unit or an empty string.

    >>> words_and_unit("delta_k_deepest_mpa_sqrt_m"), words_and_unit("cycles_per_year")
    (('ΔK deepest', 'MPa√m'), ('Cycles per year', ''))
    """
    stem, unit = field, ""
    for suffix in sorted(_UNITS, key=len, reverse=True):
        before = field.removesuffix("_" + suffix)
        if before != field and not (len(suffix) == 1 and before.endswith(_BEFORE_SYMBOLS)):
            stem, unit = before, _UNITS[suffix]
            break
    words = [word.capitalize() if word in _NAMES else _SYMBOLS.get(word, word) for word in stem.split("_")]
    text = " ".join(words).replace("delta K", "ΔK")
    return text[:1].upper() + text[1:], unit


def path_words_and_unit(steps: Sequence[str]) -> tuple[str, str]:
    """The same for a nested field, which has the nearest unit on its path. Items count from 1.

    >>> path_words_and_unit(["loads", "0", "membrane_mpa", "max"])
    ('Loads 1, Membrane, Max', 'MPa')
    """
    parts: list[str] = []
    unit = ""
    for step in steps:
        if parts and step.removeprefix("-").isdecimal():
            index = int(step)
            parts[-1] += f" {index + 1}" if index >= 0 else " at the end" if index == -1 else f" {-index} from the end"
        else:
            words, own_unit = words_and_unit(step)
            parts.append(words)
            unit = own_unit or unit
    return ", ".join(parts), unit


def heading(*steps: str) -> str:
    """What to write above a column or beside an axis.

    >>> heading("life_years", "p05"), heading("depth_mm")
    ('Life, P05 (years)', 'Depth (mm)')
    """
    words, unit = path_words_and_unit(steps)
    return f"{words} ({unit})" if unit else words
