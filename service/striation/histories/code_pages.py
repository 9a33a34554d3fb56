"""The exact text of a file whose words matter, unlike those of a log.

Most bytes are valid in many code pages. In a wrong one they make rare letters, and words that no language has.
"""

import re
from dataclasses import dataclass

from striation.errors import RequestError
from striation.histories.text import marked_encoding

_WORDS, _WORD_BYTES = 2_000, 200
# No code page uses these as the second byte of a common character.
_BETWEEN_WORDS = bytes.maketrans(bytes(range(0x40)), b" " * 0x40)
_WESTERN = ("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "éëïö")
_CENTRAL = ("äöüßé", "ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıİöşüâ",),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
# The first bytes of punctuation, kana and the common ideographs or syllables, in each national standard.
_COMMON_LEADS = {
    "cp932": {*range(0x81, 0x84), *range(0x87, 0x99)},
    "gb18030": {*range(0xA1, 0xA4), *range(0xB0, 0xD8)},
    "euc_jp": {*range(0xA1, 0xA6), *range(0xB0, 0xD0)},
    "cp949": {*range(0xA1, 0xA4), *range(0xB0, 0xC9)},
    "cp950": set(range(0xA1, 0xC7)),
}
_SELDOM_USED = ("cp1254", "cp850", "mac_roman", "cp950")
"""These lose a tie."""
_USUAL_SIGNS = re.compile(
    r"(?<![^\W\d_])[„“‘«¿¡±§]|[”“’»…²³®™](?![^\W\d_])|(?<=[a-zA-Z])’(?=\w)|(?<![^\x00-\x7f])[°–—\xa0](?![^\x00-\x7f])"
    r"|(?<!\S)(?:[€£×·•½¼¾©№àèéåØø]|[nN]?º|µ[a-zA-Z]{0,2}|Ø[a-zA-Z]?)(?!\S)"
)


def _odd_letters(text: str, alphabet: str) -> int:
    """The characters beyond ASCII that a writer of this alphabet would not have put there."""
    text = _USUAL_SIGNS.sub(" ", text)
    usual, letters = 0, alphabet + alphabet.upper().replace("Œ", "")
    for word in re.findall(r"[^\W\d_]{2,}", text):
        own = sum(not letter.isascii() for letter in word)
        cased = word.replace("ß", "")
        if not own or word.startswith("ß") or not (cased.islower() or cased.isupper() or cased.istitle()):
            continue
        if own == len(word) if "ж" in alphabet else own < len(word) and not re.search(r"[^\x00-\x7f]{4}", word):
            usual += sum(letter in letters for letter in word if not letter.isascii())
    return sum(not letter.isascii() for letter in text) - usual


def _odd_ideographs(text: str, encoding: str) -> int:
    """In bytes. One alone within a Latin word is an accented letter, which has swallowed the letter after it."""
    odd = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        around = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        is_stray = len(run[0]) == 1 and any(map(str.islower, around))
        for letter in re.sub("[ｦｱ-ﾝ][ｦ-ﾟ]+", "", run[0]) if encoding == "cp932" else run[0]:
            code = letter.encode(encoding, "replace")
            is_common = len(code) == 2 and code[0] in _COMMON_LEADS[encoding]
            if is_stray or not is_common or (code[1] < 0xA1 and encoding in ("gb18030", "cp949")):
                odd += len(code)
    return odd


def _oddness(words: bytes, encoding: str) -> float:
    text = words.decode(encoding, "replace")
    if encoding in _COMMON_LEADS:
        odd = _odd_ideographs(text, encoding)
    else:
        alphabets = _ALPHABETS.get(encoding, ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє",))
        odd = min(_odd_letters(text, alphabet) for alphabet in alphabets)
    return odd + 0.5 * (encoding in _SELDOM_USED)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


@dataclass(frozen=True)
class Encoding:
    name: str
    rivals: tuple[str, ...] = ()
    """Other Latin code pages that are as likely, and differ in an accent or two."""

    def doubt(self, text: str) -> str | None:
        """What to ask for, if this part of the file reads otherwise in one of the rivals."""
        for rival in self.rivals:
            if (other := text.encode(self.name, "replace").decode(rival, "replace")) != text:
                return f"This may be {text!r} or {other!r}. Give encoding: {self.name} or {rival}"
        return None


def _likeliest(data: bytes) -> Encoding:
    distinct = dict.fromkeys(word for word in data.translate(_BETWEEN_WORDS).split() if not word.isascii())
    sample = [word[:_WORD_BYTES] for word in list(distinct)[:_WORDS]]
    words, advice = b" ".join(sample), "Save the file as CSV UTF-8 or xlsx, or give encoding"
    if 2 * sum(_decodes(word, "utf-8") for word in sample) >= len(sample):
        raise RequestError.at("/encoding", f"Only part of this file is in UTF-8. {advice}")
    oddness = {name: _oddness(words, name) for name in (*_ALPHABETS, *_COMMON_LEADS, "cp1251") if _decodes(data, name)}
    best = min(oddness, key=oddness.__getitem__)
    if oddness[best] > sum(code > 0x7F for code in words) / 3 + 0.5:
        raise RequestError.at("/encoding", f"The words of this file do not show its encoding. {advice}")
    near = [name for name in oddness if oddness[name] <= 2 * oddness[best]]
    rivals = [name for name in near if words.decode(name, "replace") != words.decode(best, "replace")]
    if rivals and not {best, *rivals} <= _ALPHABETS.keys():
        raise RequestError.at("/encoding", f"This file's encoding is in doubt. {advice}: {' or '.join(near)}")
    return Encoding(best, tuple(rivals))


def decode(data: bytes, given: str | None) -> tuple[str, Encoding]:
    """A mark outweighs the encoding that is given. Raises `RequestError`, and never replaces a character."""
    if name := marked_encoding(data[:4096]) or given:
        encoding = Encoding(name)
    else:
        encoding = Encoding("utf-8") if _decodes(data, "utf-8") else _likeliest(data)
    try:
        text = data.decode(encoding.name)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding.name, "replace").count("\n") + 1
        detail = f"Line {line} is not in {encoding.name}. Save the file as CSV UTF-8 or xlsx"
        raise RequestError.at("/encoding" if encoding.name == given else "", detail) from None
    # Old programs end a file with Ctrl-Z, or pad it with NUL.
    return text.replace("\ufeff", "").rstrip("\x1a\x00"), encoding
