"""The record of a release: one folder for each version, of compressed files."""

import hashlib
import json
import lzma
from pathlib import Path

FOLDER = Path(__file__).parent
VERSIONS = sorted(path.name for path in FOLDER.glob("[0-9]*"))


def write(version, name, content):
    """`content` is bytes, or a document to write as JSON."""
    if not isinstance(content, bytes):
        content = json.dumps(content, indent=1, ensure_ascii=False).encode()
    (FOLDER / version / f"{name}.xz").write_bytes(lzma.compress(content))


def read(version, name):
    content = lzma.decompress((FOLDER / version / f"{name}.xz").read_bytes())
    return json.loads(content) if name.endswith(".json") else content


def abridged(answer):
    """An analysis's input and result are kept as digests, since they must stay the same to the last digit."""
    return answer | {
        name: hashlib.sha256(json.dumps(answer[name]).encode()).hexdigest()
        for name in ("input", "result")
        if name in answer
    }
