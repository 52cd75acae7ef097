"""Runs commands over an engine process's standard streams. `BridgeCommand` is the other end."""

from __future__ import annotations

import atexit
import json
import os
import subprocess
import tempfile
import threading
import warnings
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from accordion import _launch
from accordion._answers import encoded
from accordion._http import AccordionError
from accordion._learners import Rankers
from accordion._progress import Bars
from accordion._visits import Catalog, Ranker, Visits
from accordion._wording import Wording

_MARK = b"\x1e"
_IDLE_SECONDS = 60
# From `run`, past `_run` and the public function that called it.
_CALLER = 4


class _Engine:
    """One process, which runs one command at a time."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()
        self.process = subprocess.Popen(
            [*_launch.command(), "bridge"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=_launch.environment(),
            # Ctrl-C is Python's to handle.
            **_launch.own_group(),
        )
        self._input = cast("IO[bytes]", self.process.stdin)
        self._output = cast("IO[bytes]", self.process.stdout)
        self.started_under = _circumstances()

    def send(self, message: dict[str, Any], numbers: NDArray[Any] | None = None) -> None:
        try:
            self._input.write(json.dumps(message).encode() + b"\n")
            if numbers is not None:
                self._input.write(numbers.data.cast("B"))
            self._input.flush()
        except OSError as error:
            raise self._stopped() from error

    def receive(self) -> dict[str, Any]:
        for line in self._output:
            # Whatever the JVM itself prints has no mark.
            if _MARK in line:
                return dict(json.loads(line.partition(_MARK)[2]))
        raise self._stopped()

    def array(self, dtype: str, *shape: int) -> NDArray[Any]:
        numbers = np.empty(shape, dtype)
        if cast(Any, self._output).readinto(numbers.data.cast("B")) < numbers.nbytes:
            raise self._stopped()
        return numbers

    def _stopped(self) -> AccordionError:
        code = self.process.wait()
        self._errors.seek(0)
        printed = self._errors.read().decode(errors="replace").strip()
        return AccordionError(f"The engine stopped with exit code {code}. {printed}")

    def stop(self) -> None:
        with suppress(OSError):
            self._input.close()
        # On Windows a signal would reach only a launcher's script; the closed input stops Java.
        if os.name != "nt":
            self.process.terminate()
        self._output.close()
        self.process.wait()
        self._errors.close()


def _circumstances() -> tuple[object, ...]:
    names = ("ACCORDION_LAUNCHER", "ACCORDION_OPTS")
    return os.getcwd(), *(os.environ.get(name) for name in names)


class _Idle:
    """Keeps an engine warm for the next call, and gives its memory back when none comes."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._kept: tuple[_Engine, threading.Timer] | None = None

    def _swap(self, kept: tuple[_Engine, threading.Timer] | None) -> _Engine | None:
        with self._lock:
            was, self._kept = self._kept, kept
        if was is None:
            return None
        was[1].cancel()
        return was[0]

    def take(self) -> _Engine:
        engine = self._swap(None)
        if engine and engine.process.poll() is None and engine.started_under == _circumstances():
            return engine
        if engine:
            engine.stop()
        return _Engine()

    def keep(self, engine: _Engine) -> None:
        timer = threading.Timer(_IDLE_SECONDS, self.stop)
        timer.daemon = True
        other = self._swap((engine, timer))
        timer.start()
        if other:
            other.stop()

    def stop(self) -> None:
        if engine := self._swap(None):
            engine.stop()


_idle = _Idle()
atexit.register(_idle.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.forget)


def run(
    command: str,
    arguments: Sequence[str],
    given: Sequence[Ranker],
    call: str,
    progress: bool,
    wording: Wording,
) -> dict[str, Any]:
    """Return what the command prints under `--json`. The rankers are called on this thread."""
    engine = _idle.take()
    try:
        engine.send({"command": command, "arguments": list(arguments), "call": call})
        rankers = Rankers(given, keeps_stages=command == "query")
        catalog: Any = None
        with closing(Bars(progress)) as bars:
            while (kind := (message := engine.receive())["type"]) not in ("result", "error"):
                if kind == "visits":
                    _Exchange(engine, message).answer(rankers[message["ranker"]], catalog)
                elif kind == "begin":
                    engine.send({"ranker": rankers.begin(message["ranker"])})
                elif kind == "retrain":
                    rows = engine.array("u1", message["bytes"]).tobytes()
                    engine.send({"ranker": rankers.retrain(message["ranker"], rows, catalog)})
                elif kind == "end":
                    rankers.end(message["ranker"])
                elif kind == "catalog":
                    catalog = Catalog(message)
                elif kind == "progress":
                    bars.update(message["stage"], message["done"], message["total"])
                else:
                    warnings.warn(wording.text(message["text"]), stacklevel=_CALLER)
    except BaseException:
        engine.stop()
        raise
    _idle.keep(engine)
    if kind == "error":
        raise AccordionError(wording.text(message["text"]))
    return dict(wording.result(message["result"]))


class _Exchange:
    """One batch of visits, during which the engine waits and answers requests."""

    def __init__(self, engine: _Engine, message: dict[str, Any]) -> None:
        self._engine: _Engine | None = engine
        self._message = message

    def _open(self) -> _Engine:
        if self._engine is None:
            raise AccordionError("This part of visits can be read only while the ranker is asked.")
        return self._engine

    def _parts(self, message: dict[str, Any]) -> dict[str, Any]:
        engine, count = self._open(), self._message["count"]
        arrays = {name: engine.array(kind, count, width) for name, kind, width in message["arrays"]}
        return {**arrays, **message["values"]}

    def _ask(self, request: dict[str, Any], numbers: NDArray[Any] | None = None) -> dict[str, Any]:
        self._open().send(request, numbers)
        reply = self._open().receive()
        if reply["type"] == "error":
            raise AccordionError(reply["text"])
        return reply

    def read(self, part: str) -> dict[str, Any]:
        return self._parts(self._ask({"type": "read", "part": part}))

    def table(self, path: str) -> dict[str, Any]:
        return self._ask({"type": "table", "file": path})

    def predict(self, path: str, features: NDArray[np.float32]) -> tuple[NDArray[Any], list[Any]]:
        rows, width = features.shape
        reply = self._ask({"type": "predict", "file": path, "rows": rows, "width": width}, features)
        return self._open().array("<f4", rows, reply["width"]), reply["classes"]

    def answer(self, ranker: Ranker, catalog: Catalog) -> None:
        engine, message = self._open(), self._message
        visits = Visits(catalog, self._parts(message), message["shortlisted"], self)
        try:
            form, numbers = encoded(ranker(visits), visits)
        finally:
            self._engine = None
        header = {"form": form, "width": numbers.shape[1], "notes": catalog.new_notes()}
        engine.send({"type": "answer", **header}, numbers if numbers.size else None)
