"""A throw-away PostgreSQL cluster on loopback, its faults, and a pooler in front of it."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from tests.processes import until


def find_binaries():
    """The folder that holds `initdb`, or None."""
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    found = [Path(on_path).resolve()] if on_path else debian[-1:]
    return found[0].parent if found else None


def find_pooler():
    """The path of PgBouncer, or None."""
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, binaries):
        self._binaries = binaries
        # Not under pytest's own folder, which only its owner may enter.
        self._folder = Path(tempfile.mkdtemp(prefix="striation-postgres-"))
        self._as_user = {}
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root.
            shutil.chown(self._folder, "nobody")
            self._as_user = {"user": "nobody", "extra_groups": []}
        self.port = free_port()
        self._run("initdb", "--username=striation", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        with (self._folder / "data" / "postgresql.conf").open("a") as configuration:
            configuration.write(
                f"listen_addresses = '127.0.0.1'\nport = {self.port}\nunix_socket_directories = ''\nfsync = off\n"
            )
        self.start()

    def _run(self, program, *arguments):
        done = subprocess.run(
            [self._binaries / program, "--pgdata=data", *arguments],
            cwd=self._folder,
            capture_output=True,
            text=True,
            check=False,
            **self._as_user,
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def _url(self, name):
        return f"postgresql://striation:not-for-the-log@127.0.0.1:{self.port}/{name}"

    def create_database(self):
        """The URL of a new, empty database."""
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    @property
    def is_running(self):
        return (self._folder / "data" / "postmaster.pid").exists()

    def start(self):
        if not self.is_running:
            self._run("pg_ctl", "start", "--wait", "--log=log")

    def crash(self):
        """Stops with no checkpoint, so that the next start has to recover."""
        if self.is_running:
            self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def _set_read_only(self, value):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
            connection.execute("SELECT pg_reload_conf()")
            until(lambda: connection.execute("SHOW transaction_read_only").fetchone()[0] == value)

    @contextmanager
    def read_only(self):
        """As a standby is, until a failover promotes it."""
        self._set_read_only("on")
        try:
            yield
        finally:
            self._set_read_only("off")

    @contextmanager
    def silent(self):
        """Every process of the server is frozen, while its host still keeps the connections up."""
        server = psutil.Process(int((self._folder / "data" / "postmaster.pid").read_text().split()[0]))
        server.suspend()
        children = server.children()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.suspend()
        try:
            yield
        finally:
            for process in (*children, server):
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    @contextmanager
    def pooler(self, url, **pool_sizes):
        """PgBouncer in session mode. Yields a URL of that database for each pool, by its name."""
        port, database = free_port(), url.rpartition("/")[2]
        target = f"host=127.0.0.1 port={self.port} dbname={database} user=striation"
        pools = "".join(f"{name} = {target} pool_size={size}\n" for name, size in pool_sizes.items())
        settings = f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
        (self._folder / "pooler.ini").write_text(f"[databases]\n{pools}[pgbouncer]\n{settings}")

        def is_listening():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        with subprocess.Popen([find_pooler(), "--quiet", "pooler.ini"], cwd=self._folder, **self._as_user) as process:
            try:
                until(is_listening)
                yield {name: f"postgresql://striation@127.0.0.1:{port}/{name}" for name in pool_sizes}
            finally:
                process.kill()

    def close(self):
        self.crash()
        shutil.rmtree(self._folder)
