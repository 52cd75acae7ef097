"""A PostgreSQL server of its own on loopback, which asks for a password."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

USER, PASSWORD = "analyst", "s3cret-horse"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@contextmanager
def server():
    """Gives its `url`, the `environment` that signs in, and `psql`, which runs a command."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    programs, port = Path(initdb).resolve().parent, free_port()
    # PostgreSQL does not run as root.
    owner = "postgres" if os.getuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(PASSWORD)
        if owner:
            shutil.chown(folder, owner)

        def run(program, *words):
            command = [programs / program, "-D", "data", *words]
            subprocess.run(command, check=True, cwd=folder, user=owner, stdout=subprocess.DEVNULL)

        def psql(command, rows=""):
            words = [programs / "psql", "-h127.0.0.1", f"-p{port}", f"-U{USER}", "postgres", "-qc"]
            environment = {**os.environ, "PGPASSWORD": PASSWORD}
            subprocess.run([*words, command], check=True, input=rows, text=True, env=environment)

        run("initdb", "-U", USER, "-A", "scram-sha-256", "--pwfile=password", "--no-sync")
        run("pg_ctl", "start", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            yield SimpleNamespace(
                url=f"jdbc:postgresql://127.0.0.1:{port}/postgres",
                environment={"ACCORDION_SQL_USER": USER, "ACCORDION_SQL_PASSWORD": PASSWORD},
                psql=psql,
            )
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
