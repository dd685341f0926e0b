"""A real PostgreSQL server of the tests' own, in a temporary folder and on loopback."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

import psutil
import psycopg

PASSWORD = "s3cret-of-the-tests"


class Postgres:
    def __enter__(self):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl")) or [shutil.which("pg_ctl")]
        assert found[-1], "PostgreSQL is not installed"
        self._programs = Path(found[-1]).parent
        # The server refuses to run as root.
        self._user = "postgres" if os.name == "posix" and os.geteuid() == 0 else None
        self.folder = Path(tempfile.mkdtemp(prefix="clinic-postgres-"))
        (self.folder / "password").write_text(PASSWORD)
        if self._user:
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, self._user)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        access = ("--username=admin", "--pwfile=password", "--auth=password")
        self._run("initdb", *access, "--encoding=UTF8", "--no-locale", "--no-sync")
        self.start()
        self.execute(f"CREATE ROLE clinic LOGIN PASSWORD '{PASSWORD}'")
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        if not self._is_up():
            options = f"-h 127.0.0.1 -p {self.port} -k '' -c fsync=off"
            self._run("pg_ctl", "start", "--wait", "--log=log", "-o", options)

    def stop(self):
        """As a power cut would: no connection is told beforehand."""
        if self._is_up():
            self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    @contextlib.contextmanager
    def hung(self):
        """Its connections stay open, and nothing is answered."""
        pid = int((self.folder / "data" / "postmaster.pid").read_text().split()[0])
        (server := psutil.Process(pid)).suspend()
        stopped = [server]
        try:
            for child in server.children():
                with contextlib.suppress(psutil.NoSuchProcess):
                    child.suspend()
                    stopped.append(child)
            yield
        finally:
            for process in stopped:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.resume()

    def new_database(self, like=None):
        """Give its address. Its owner has no other rights, as a clinic's would not."""
        name, template = f"c{uuid.uuid4().hex}", (like or "/template0").rpartition("/")[2]
        self.execute(f"CREATE DATABASE {name} OWNER clinic TEMPLATE {template} STRATEGY file_copy")
        return f"postgresql://clinic:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def drop_database(self, url):
        self.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def execute(self, statement):
        address = f"postgresql://admin:{PASSWORD}@127.0.0.1:{self.port}/postgres"
        with psycopg.connect(address, autocommit=True) as connection:
            connection.execute(statement)

    def _is_up(self):
        return (self.folder / "data" / "postmaster.pid").exists()

    def _run(self, program, *arguments):
        command = [self._programs / program, "--pgdata=data", *arguments]
        done = subprocess.run(
            command, cwd=self.folder, user=self._user, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
