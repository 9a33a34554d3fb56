"""Which plant tags can stand in a path, and when two spellings are one tag."""

import hashlib
import unicodedata
from urllib.parse import quote

from striation.errors import RequestError

MAX_LENGTH = 200
RESERVED = ("inspections", "report", "plots", "tables")
"""What may follow a tag in a path."""

_UNSEEN = ("Cc", "Cf", "Cs", "Zl", "Zp")


def _fault(tag: str) -> str | None:
    parts = tag.split("/")
    if len(tag) > MAX_LENGTH:
        return f"Give a tag of at most {MAX_LENGTH} characters"
    # The server puts this character in place of bytes that it cannot decode, so different tags would become one.
    if "\ufffd" in tag:
        return "Percent-encode the tag as UTF-8, not as Shift_JIS or another encoding"
    for letter in tag:
        if unicodedata.category(letter) in _UNSEEN or letter in "\ufffe\uffff":
            return f"Give a tag with no control or invisible characters; this one has U+{ord(letter):04X}"
    if any(part in ("", ".", "..") for part in parts):
        return "Give a tag with no empty, '.' or '..' part between slashes: clients and proxies rewrite such paths"
    if any(part != part.strip() for part in parts):
        return "Give a tag with no space at either end or beside a slash"
    if reserved := [part for part in parts[1:] if part in RESERVED]:
        return f"Give a tag without '/{reserved[0]}', which is kept for the routes below a component"
    return None


def canonical(text: str) -> str:
    """The tag as it is stored. Raises `RequestError`.

    macOS and some exports write a voiced kana as two characters, and it must stay the same tag.
    """
    tag = unicodedata.normalize("NFC", text)
    if fault := _fault(tag):
        raise RequestError.at("/path/tag", fault)
    return tag


def likeness(tag: str) -> str:
    """The same for tags that a reader would take for one, such as the full-width and half-width spellings."""
    return hashlib.sha256(unicodedata.normalize("NFKC", tag).encode()).hexdigest()


def path_of(tag: str, root_path: str = "") -> str:
    return f"{root_path}/v1/components/{quote(tag)}"
