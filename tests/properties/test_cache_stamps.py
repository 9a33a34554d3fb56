"""A compiled kernel must not outlive a change to any source that is compiled into it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import striation


def test_a_change_to_an_imported_kernel_reaches_its_cached_caller(tmp_path):
    package, mechanics = Path(striation.__file__).parent, tmp_path / "striation" / "mechanics"
    mechanics.mkdir(parents=True)
    for folder in (mechanics, mechanics.parent):
        (folder / "__init__.py").touch()
    for name in ("compiled.py", "cache_stamps.py"):
        shutil.copy(package / "mechanics" / name, mechanics)
    header = "from striation.mechanics.compiled import kernel\n"
    caller = "from striation.mechanics.inner import rate\n@kernel\ndef life():\n    return 12 // rate()\n"
    (mechanics / "outer.py").write_text(header + caller)

    def life_and_cache_hits(rate):
        (mechanics / "inner.py").write_text(f"{header}@kernel\ndef rate():\n    return {rate}\n")
        script = "from striation.mechanics.outer import life; print(life(), sum(life.stats.cache_hits.values()))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout.split()

    assert [life_and_cache_hits(rate) for rate in (2, 2, 3)] == [["6", "0"], ["6", "1"], ["4", "0"]]
