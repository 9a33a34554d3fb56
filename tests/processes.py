"""Real `striation` processes, for tests and benchmarks."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
import uuid

import httpx
import psutil

from tests.cases import EXAMPLES

STRIATION = (sys.executable, "-c", "from striation.cli import main; main()")
"""The command as it is installed."""
TRIAL = (sys.executable, "-m", "tests.service.trial_kinds")
"""The command with the kinds of that module in place of the real ones."""

# Catches a hang, and so must outlast compiling every kernel on a busy machine.
COLD_START_S = 580


def until(condition, seconds=120.0, pause_s=0.02):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(pause_s)
    return value


def environment(database_url, **settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("STRIATION_")}
    given = {"database_url": database_url} | settings
    return inherited | {f"STRIATION_{name.upper()}": str(value) for name, value in given.items()}


def command(database_url, *arguments, program=STRIATION, stdin=None, **settings):
    """Runs a command to its end."""
    return subprocess.run(
        [*program, *map(str, arguments)],
        env=environment(database_url, **settings),
        cwd=EXAMPLES.parent,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=COLD_START_S,
        check=False,
    )


class Running:
    """`striation serve` or `striation worker`. Keyword arguments are settings."""

    def __init__(self, folder, database_url, role="serve", program=STRIATION, **settings):
        self.database_url = database_url
        self.log_path = folder / f"{role}-{uuid.uuid4().hex[:8]}.log"
        self.url = self.client = self.announcement = None
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [*program, role],
                env=environment(database_url, **{"port": 0, "workers": 1} | settings),
                cwd=EXAMPLES.parent,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def log(self):
        """The entries so far. Text that is not JSON comes as a `message` with no `level`."""
        lines = self.log_path.read_text(encoding="utf-8").split("\n")[:-1]
        return [json.loads(line) if line.startswith("{") else {"message": line} for line in lines]

    def ready(self):
        def announcement():
            assert self.process.poll() is None, self.log_path.read_text(encoding="utf-8")
            return next((entry for entry in self.log() if entry["message"].startswith("Ready.")), None)

        self.announcement = until(announcement, COLD_START_S, 0.05)
        if url := self.announcement.get("url"):
            self.url = url
            self.client = httpx.Client(base_url=url, timeout=90, trust_env=False)
        return self

    def command(self, *arguments):
        """Runs another command on the same database."""
        return command(self.database_url, *arguments)

    def _children(self, in_command):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.Error):
                if in_command in " ".join(child.cmdline()):
                    found.append(child)
        return found

    def fork_servers(self):
        """One on Linux, once a pool process has been needed."""
        return self._children("multiprocessing.forkserver")

    def spawned_processes(self):
        """The pool processes that started without it."""
        return self._children("--multiprocessing-fork")

    def pool_processes(self):
        return [child for server in self.fork_servers() for child in server.children()] + self.spawned_processes()

    def stop(self, sent=signal.SIGTERM):
        """Signals this process alone, and returns its exit status."""
        self.process.send_signal(sent)
        return self.process.wait(timeout=30)

    @contextlib.contextmanager
    def frozen(self):
        """This process alone."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def close(self):
        if self.client:
            self.client.close()
        if self.process.poll() is None:
            # The parent alone: its children follow, and its resource tracker lives to tidy up.
            self.stop(signal.SIGKILL)


def finished(client, response_or_analysis):
    """The analysis once it has ended."""
    analysis = response_or_analysis
    if isinstance(analysis, httpx.Response):
        assert analysis.status_code in (200, 201, 202), analysis.text
        analysis = analysis.json()
    while analysis["status"] in ("queued", "running"):
        analysis = client.get(analysis["links"]["self"], headers={"Prefer": "wait=30"}).raise_for_status().json()
    return analysis


def cpu_seconds(running):
    """What a process and its present pool processes have used."""
    processes = (psutil.Process(running.process.pid), *running.fork_servers(), *running.pool_processes())
    return sum(sum(each.cpu_times()[:2]) for each in processes)


def settle(running):
    """Waits until every pool process has started; a service is ready as soon as the first has."""

    def is_idle():
        before = cpu_seconds(running)
        time.sleep(0.5)
        return cpu_seconds(running) - before < 0.04

    until(is_idle, COLD_START_S)
