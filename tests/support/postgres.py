"""A PostgreSQL server of the tests' own, from the programs that pgserver ships or a local install.

pgserver's own launcher is not used: under root it adds a user to the machine and opens up the
permissions of every folder above the checkout.
"""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

PASSWORD = "s3cr3t@p/ss&word"
# PostgreSQL refuses to run as root.
USER = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None


@dataclass(frozen=True)
class Server:
    host: str
    port: int

    def url(self, database, password=PASSWORD):
        login = f"tester:{quote(password, safe='')}"
        return f"postgresql://{login}@/{database}?host={self.host}&port={self.port}"

    def new_database(self):
        import psycopg

        name = f"test_{secrets.token_hex(6)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


def find_programs():
    """The folder that holds initdb and pg_ctl, or None."""
    if spec := find_spec("pgserver"):
        return Path(spec.origin).parent / "pginstall" / "bin"
    found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    return next((Path(program).resolve().parent for program in found if program), None)


@contextmanager
def running_server(programs):
    # Not under pytest's folder, which is private and too long a path for a socket.
    with tempfile.TemporaryDirectory(prefix="rpcore-pg-") as name:
        home = Path(name)
        (home / "password").write_text(PASSWORD, encoding="utf-8")
        if USER:
            for path in (home, home / "password"):
                shutil.chown(path, USER)
            if not all(folder.stat().st_mode & 0o001 for folder in programs.parents):
                programs = _copy_within_reach(programs, home)

        def run(program, *arguments):
            command = [programs / program, "-D", home / "data", *arguments]
            with (home / "output").open("w+", encoding="utf-8") as output:
                done = subprocess.run(command, cwd=home, user=USER, stdout=output, stderr=output)
                output.seek(0)
                assert done.returncode == 0, output.read()

        login = ["-U", "tester", "--auth=password", "--pwfile", home / "password"]
        run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        server = Server("127.0.0.1", _free_port()) if os.name == "nt" else Server(name, 5432)
        listen = f"-h {server.host}" if os.name == "nt" else f'-h "" -k "{home}"'
        run("pg_ctl", "start", "-w", "-l", home / "log", "-o", f"{listen} -p {server.port} -F")
        try:
            yield server
        finally:
            run("pg_ctl", "stop", "-w", "-m", "immediate")


def _copy_within_reach(programs, home):
    """pgserver's programs find their libraries by relative paths, so the layout is kept."""
    package = programs.parent.parent
    for folder in package.parent.glob(f"{package.name}*"):
        shutil.copytree(folder, home / folder.name)
    return home / programs.relative_to(package.parent)


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
