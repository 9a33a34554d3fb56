"""A module that has moved is the same module under its old path."""

import importlib
import pickle
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from striation.analyses.core.kind import Context
from striation.analyses.fatigue_usage import KIND
from striation.errors import RequestError
from striation.moved import MOVED
from tests.cases import analyse
from tests.histories.usage import REQUEST


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_very_module_of_the_new_one(old):
    module = importlib.import_module(old)
    assert module is importlib.import_module(MOVED[old])
    assert module.__name__ == module.__spec__.name == MOVED[old]


def test_every_form_of_import_works_in_a_new_process():
    program = (
        "from striation.analyses.creep import scoring, steel\n"
        "import striation.analyses.walls\n"
        "import striation.mechanics.fatigue.usage as usage\n"
        "from striation.analyses import loads\n"
        "from striation.analyses.sweep_request import prepare_sweep\n"
        "print(striation.analyses.walls.MM, usage.WORST_KEPT, loads.KN)"
    )
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", "0.001 20 0.001\n")


def test_what_a_release_pickled_still_loads():
    assert pickle.loads(b"cstriation.analyses.kind\nRequestError\n.") is RequestError


@pytest.mark.parametrize("name", ["striation.analyses.creep.nothing", "striation.analyses.nothing"])
def test_a_path_that_never_was_is_still_an_error(name):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(name)


def test_a_history_that_a_caller_wrote_for_the_first_release_is_still_read():
    trip = np.array([[0, 600, 605, 610, 1_800, 3_600, 3_610, 7_200], [290, 290, 190, 90, 90, 90, 290, 290]], float)
    own = SimpleNamespace(rows=8, warnings=[], timestamp=lambda time_s: None, chunks=lambda: iter([tuple(trip)]))
    result = analyse(KIND, REQUEST, Context(history=lambda history_id: own))["result"]
    # From an independent finite-volume solution.
    assert result["max_stress_range_mpa"] == pytest.approx(1332.75, rel=0.005)
