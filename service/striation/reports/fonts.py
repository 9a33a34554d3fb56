"""Japanese, Chinese and Korean text, from a font that is installed with the package."""

import base64
import functools
import io
import unicodedata

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from noto_cjk_sans_jp_regular import FONT_PATH

# Where Unicode's East Asian scripts begin.
_FIRST_EAST_ASIAN = "\u2e80"


@functools.cache
def plot_families() -> list[str]:
    """Each letter is taken from the first family that has it."""
    font_manager.fontManager.addfont(str(FONT_PATH))
    return ["DejaVu Sans", "Noto Sans CJK JP"]


def embedded_font(text: str) -> str | None:
    """A data URL of a font with just the East Asian letters of `text`, or None if it has none."""
    letters = {letter for letter in text if letter >= _FIRST_EAST_ASIAN}
    if not letters:
        return None
    options = subset.Options(layout_features=[], hinting=False)
    options.drop_tables += ["BASE", "GDEF", "GPOS", "GSUB", "VORG", "vhea", "vmtx"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=map(ord, letters))
    file = io.BytesIO()
    with TTFont(str(FONT_PATH), recalcBBoxes=False, recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(file)
    return "data:font/woff;base64," + base64.b64encode(file.getvalue()).decode()


def width(text: str) -> int:
    """In Latin letters; an East Asian letter is as wide as two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def wrap(text: str, limit: int) -> str:
    """Lines of at most `limit` Latin letters, broken at spaces where there are any.

    `textwrap` counts letters, and so lets Japanese run to twice the width.
    """
    lines = [""]
    for letter in text:
        if width(lines[-1] + letter) > limit:
            head, space, tail = (lines[-1] + letter).rpartition(" ")
            lines[-1:] = [head, tail] if space else [lines[-1], letter]
        else:
            lines[-1] += letter
    return "\n".join(lines)
