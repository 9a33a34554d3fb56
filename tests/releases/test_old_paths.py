"""A module that has moved is the same module under its old path."""

import importlib
import pickle
import subprocess
import sys

import pytest

from striation.errors import RequestError
from striation.moved import MOVED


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
