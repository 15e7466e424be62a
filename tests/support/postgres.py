"""A PostgreSQL cluster of the tests' own, which they may stop and start."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

PASSWORD = "s3cret/of-the:store"
_QUOTED_PASSWORD = "s3cret%2Fof-the%3Astore"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, programs, folder):
        self.port = free_port()
        self._programs = programs
        self._folder = folder
        self._unprivileged = []
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, "nobody")
            # With `user=`, subprocess really forks, and gRPC's fork handlers can abort the child.
            self._unprivileged = ["setpriv", "--reuid=nobody"]
        (folder / "password").write_text(PASSWORD)
        self._run("initdb", "-U", "pickwave", "--pwfile=password", "--auth=password", "--no-sync")

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={options} -c fsync=off")

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate", check=False)

    def new_database(self):
        name = f"jobs_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def url(self, database):
        return f"postgresql://pickwave:{_QUOTED_PASSWORD}@127.0.0.1:{self.port}/{database}"

    def _run(self, program, *arguments, check=True):
        command = [*self._unprivileged, self._programs / program, "-D", "data", *arguments]
        done = subprocess.run(command, cwd=self._folder, capture_output=True)
        assert done.returncode == 0 or not check, done.stderr.decode()


@contextmanager
def running_cluster():
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    initdb = next(filter(None, found), None)
    if initdb is None:
        reason = "PostgreSQL's initdb is not installed (Debian package: postgresql)"
        if os.environ.get("PICKWAVE_TEST_REQUIRE_POSTGRES"):
            pytest.fail(reason)
        pytest.skip(reason)
    # Not under pytest's folder, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="pickwave-postgres-") as folder:
        cluster = Cluster(Path(initdb).resolve().parent, Path(folder))
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.crash()
