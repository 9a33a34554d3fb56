"""The process of which pool processes are copies."""

import signal
import sys
from pathlib import Path

import pytest

from tests.processes import finished, until
from tests.service.trials import computing_process, has_ended, submit

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere each process starts afresh")


def test_it_has_no_thread_or_connection_to_copy_and_ignores_the_working_directory(service):
    (server,) = service.fork_servers()
    assert server.children()
    assert service.spawned_processes() == []
    assert server.num_threads() == 1
    assert server.net_connections("inet") == []
    assert [file.path for file in server.open_files()] == [str(service.log_path)] * 2
    assert server.environ()["PYTHONSAFEPATH"] == "1"


def test_work_goes_on_when_it_is_signalled_or_loses_its_socket_or_is_killed(sqlite_trial, tmp_path, gate):
    client, trace = sqlite_trial.client, tmp_path / "trace"
    (server,) = sqlite_trial.fork_servers()
    analysis = submit(client, number=3, quick=False, trace=trace, gate=gate)
    victim = computing_process(trace)

    server.send_signal(signal.SIGTERM)
    (socket,) = {each.laddr for each in server.net_connections("unix")} - {""}
    Path(socket).unlink()
    victim.kill()
    until(sqlite_trial.spawned_processes)
    assert not has_ended(server)

    computing_process(trace, 2)
    server.kill()
    # Its copies live on, but nobody reports their end any more, so they must be given no further work.
    until(lambda: has_ended(server))
    later = [submit(client, number=number, gate=gate) for number in range(6)]
    until(sqlite_trial.fork_servers)
    gate.touch()
    assert [finished(client, each)["result"]["square"] for each in (analysis, *later)] == [9, 0, 1, 4, 9, 16, 25]
