"""Runs the benchmarks that are named, or all of them, each in a new process. Fails if a target is missed."""

import importlib
import os
import subprocess
import sys
from pathlib import Path


def main(names: list[str]) -> int:
    if len(names) == 1:
        # As in the service's pool, so that CPU time and wall time mean the same.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        print(f"== {names[0]}", flush=True)
        missed = False
        for figure in importlib.import_module(f"benchmarks.bench_{names[0]}").run():
            print(figure, flush=True)
            missed |= figure.missed
        return int(missed)
    names = names or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    return max(subprocess.run([sys.executable, "-m", "benchmarks", name], check=False).returncode for name in names)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
