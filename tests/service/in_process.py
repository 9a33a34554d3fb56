"""Commands that start nothing, run in the test's own process. A new one would spend a second on its imports."""

import io
import logging
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from striation.cli import main
from tests.processes import environment


def command_in_process(database_url, *arguments):
    """As `tests.processes.command`. An error that would have been a traceback is raised."""
    own_log = logging.getLogger("striation")
    level = own_log.level
    with (
        patch.dict(os.environ, environment(database_url), clear=True),
        patch.object(sys, "argv", ["striation", *map(str, arguments)]),
        patch.object(logging.root, "handlers", []),
        redirect_stdout(io.StringIO()) as printed,
        redirect_stderr(io.StringIO()) as remarks,
        pytest.raises(SystemExit) as ending,
    ):
        main()
    own_log.setLevel(level)
    logging.captureWarnings(False)
    # Python prints a text that it is to exit with.
    status = ending.value.code
    status, advice = (1, f"{status}\n") if isinstance(status, str) else (status, "")
    return CompletedProcess(arguments, status, printed.getvalue(), remarks.getvalue() + advice)
