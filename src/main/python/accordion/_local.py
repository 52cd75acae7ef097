"""Starts a service on this machine."""

from __future__ import annotations

import json
import os
import secrets
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from typing import IO

from accordion import _launch
from accordion._client import Client
from accordion._http import AccordionError, PathLike

_STOP_SECONDS = 20


def serve(
    directory: PathLike | None = None,
    *,
    launcher: PathLike | None = None,
    flags: Sequence[str] = (),
) -> Client:
    """Start `accordion serve` on a free loopback port, under a new token.

    The service stops when the client is closed or Python ends.

    Args:
        directory: Where logs, models and jobs stay. By default a folder that is removed on closing.
        launcher: The `accordion` script. By default $ACCORDION_LAUNCHER, the package's own
            engine, or else the script on PATH.
        flags: More flags for `accordion serve`, such as `["--threads", "4"]`.
    """
    program = _launch.command(launcher)
    token = secrets.token_urlsafe()
    with ExitStack() as owned:
        folder = directory or owned.enter_context(tempfile.TemporaryDirectory(prefix="accordion-"))
        errors = owned.enter_context(tempfile.TemporaryFile())
        command = [*program, "serve", f"--dir={os.fspath(folder)}", "--json"]
        if not any(flag.startswith("--port") for flag in flags):
            command.append("--port=0")
        process = subprocess.Popen(
            [*command, "--stop-with-input", *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env={**_launch.environment(), "ACCORDION_TOKEN": token},
            # Interrupting a notebook's cell must not stop the service.
            **_launch.own_group(),
        )
        owned.callback(_stop, process)
        client = Client(_address(process, errors), token)
        client._owned = owned.pop_all()
        return client


def _address(process: subprocess.Popen[bytes], errors: IO[bytes]) -> str:
    printed = b""
    for line in process.stdout or ():
        printed += line
        if line.startswith(b"}"):
            return str(json.loads(printed[printed.index(b"{") :])["url"])
    process.wait()
    errors.seek(0)
    raise AccordionError(f"The service did not start. {errors.read().decode(errors='replace')}")


def _stop(process: subprocess.Popen[bytes]) -> None:
    # A forked child may hold the service's input open, so closing it is not enough. On Windows,
    # though, a signal would reach only the script and leave Java running.
    if os.name != "nt":
        process.terminate()
    try:
        process.communicate(timeout=_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
