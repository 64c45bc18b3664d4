"""A PostgreSQL server that a test may kill."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg

from benchmarks.processes import Process, until
from tests.samples import need


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def postgres_program(name):
    found = [
        *sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), reverse=True),
        shutil.which(name),
    ]
    need(found[0], f"PostgreSQL's {name} is not installed")
    return str(found[0])


class OwnPostgres:
    def __init__(self, password=None, options=()):
        initdb, self._options = postgres_program("initdb"), options
        self.folder, self.port, self._password = Path(tempfile.mkdtemp()), free_port(), password
        self.url = f"postgresql://rope@127.0.0.1:{self.port}/postgres"
        self._as_user = []
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            self._as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
            shutil.chown(self.folder, "postgres")
        (self.folder / "password").write_text(password or "unused")
        method = "scram-sha-256" if password else "trust"
        command = [initdb, "data", "-U", "rope", "-A", method, "--pwfile=password", "-NE", "UTF8"]
        subprocess.run([*self._as_user, *command], cwd=self.folder, check=True, capture_output=True)

    def start(self):
        place = ["-D", "data", "-p", str(self.port), "-h", "127.0.0.1", "-k", str(self.folder)]
        command = [*self._as_user, postgres_program("postgres"), *place, *self._options]
        self._server = Process(command, {"PATH": os.environ["PATH"]}, self.folder / "log")

        def ready():
            if self._server.handle.poll() is not None:  # its killed predecessor still lingered
                self.start()
            try:
                psycopg.connect(self.url, password=self._password).close()
            except psycopg.OperationalError:
                return False
            return True

        until(ready)

    def kill(self):
        self._server.kill()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._server.handle.send_signal(3)  # an immediate stop, which frees its shared memory
        self._server.handle.wait()
        shutil.rmtree(self.folder)
