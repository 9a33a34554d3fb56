"""A compiled kernel must not outlive a change to any source that is compiled into it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import striation
from striation.mechanics.cache_stamps import source_digest

HEADER = "from striation.mechanics.compiled import kernel\n"


def write(root, files):
    for name, text in files.items():
        (root / "striation" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "striation" / name).write_text(text)


def test_a_change_reaches_a_cached_caller_through_an_old_path_and_a_package(tmp_path):
    package = Path(striation.__file__).parent
    copied = ("moved.py", "mechanics/compiled.py", "mechanics/cache_stamps.py")
    write(tmp_path, {name: (package / name).read_text() for name in copied})
    caller = "from striation.mechanics.fatigue.trace import rate\n@kernel\ndef life():\n    return 12 // rate()\n"
    files = {
        "__init__.py": "import sys\nfrom striation.moved import OldPaths\nsys.meta_path.append(OldPaths())\n",
        "mechanics/__init__.py": "",
        "mechanics/outer.py": HEADER + caller,
        "mechanics/monitoring/trace.py": "from striation.mechanics.laws import rate\n",
        "mechanics/laws/__init__.py": "from .inner import rate\n",
    }
    write(tmp_path, files)

    def life_and_cache_hits(rate):
        write(tmp_path, {"mechanics/laws/inner.py": f"{HEADER}@kernel\ndef rate():\n    return {rate}\n"})
        script = "from striation.mechanics.outer import life; print(life(), sum(life.stats.cache_hits.values()))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout.split()

    assert [life_and_cache_hits(rate) for rate in (2, 2, 3)] == [["6", "0"], ["6", "1"], ["4", "0"]]
    # An index is unpickled before its stamp is compared, so one of other source must not even be opened.
    assert len(list(tmp_path.rglob("outer.life-*.nbi"))) == 2


@pytest.mark.parametrize(
    ("statement", "changed", "is_felt"),
    [
        ("import striation.laws.inner", "laws/inner.py", True),
        ("from striation.laws import inner", "laws/inner.py", True),
        ("from striation.laws import RATE", "laws/__init__.py", True),
        ("from .laws.inner import RATE", "laws/inner.py", True),
        ("try:\n    from striation.laws.inner import RATE\nfinally:\n    pass", "laws/inner.py", True),
        ("from striation.laws import inner", "laws/other.py", False),
    ],
)
def test_the_stamp_follows_every_form_of_import_even_in_a_circle(tmp_path, statement, changed, is_felt):
    digests = set()
    for rate in (2, 3):
        root = tmp_path / str(rate)
        files = dict.fromkeys(("laws/__init__.py", "laws/inner.py", "laws/other.py"), "import striation.outer\n")
        write(root, files | {"outer.py": statement, changed: f"{files[changed]}RATE = {rate}\n"})
        digests.add(source_digest(root / "striation" / "outer.py", root))
    assert len(digests) == 1 + is_felt
