"""Requests to the service, and its errors as exceptions."""

from __future__ import annotations

import datetime
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import urllib3

PathLike = str | os.PathLike[str]

_CONNECTIONS = 32
_CONNECT_SECONDS = 10


class AccordionError(Exception):
    """A refused request, a failed job, or a service that cannot be reached."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        """The HTTP status, if the service answered with one."""


class Http:
    """Connections to one service. Threads may share it."""

    def __init__(self, url: str, token: str | None) -> None:
        self.url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._pools: dict[int, urllib3.PoolManager] = {}

    @property
    def _pool(self) -> urllib3.PoolManager:
        """This process's own: a forked child that used its parent's sockets would mix replies."""
        process = os.getpid()
        if process not in self._pools:
            # No retries: a step that was sent twice would be played twice.
            timeout = urllib3.Timeout(connect=_CONNECT_SECONDS, read=None)
            pool = urllib3.PoolManager(maxsize=_CONNECTIONS, retries=False, timeout=timeout)
            self._pools.setdefault(process, pool)
        return self._pools[process]

    @contextmanager
    def open(
        self,
        method: str,
        path: str,
        body: bytes | IO[bytes] | None = None,
        length: int | None = None,
    ) -> Iterator[urllib3.BaseHTTPResponse]:
        """Yield the response, for the caller to read."""
        headers = dict(self._headers)
        if length is not None:
            headers["Content-Length"] = str(length)
        try:
            response = self._pool.request(
                method, self.url + path, body=body, headers=headers, preload_content=False
            )
            try:
                if response.status >= 300:
                    raise AccordionError(_reason(response), response.status)
                yield response
                response.read()
            except BaseException:
                # With bytes unread, the connection cannot serve another request.
                response.close()
                raise
            finally:
                response.release_conn()
        except urllib3.exceptions.HTTPError as error:
            raise AccordionError(f"The request to {self.url} did not finish: {error}") from error

    def json(self, method: str, path: str, body: object = None) -> Any:
        with self.open(method, path, None if body is None else encode(body)) as response:
            return json.loads(response.read() or b"null")

    def read(self, path: str) -> bytes:
        with self.open("GET", path) as response:
            return response.read()

    def download(self, path: str, target: PathLike) -> Path:
        """Write the file whole or not at all."""
        target = Path(target)
        partial = target.with_name(f".accordion-{uuid.uuid4().hex}.partial")
        try:
            with self.open("GET", path) as response, partial.open("wb") as file:
                shutil.copyfileobj(response, file)
            return partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def close(self) -> None:
        self._pool.clear()


def encode(body: object) -> bytes:
    return json.dumps(body, default=_plain, separators=(",", ":"), allow_nan=False).encode()


def _plain(value: Any) -> object:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "id"):
        return value.id
    raise TypeError(
        f"Cannot send {value!r} to the service. Upload a file, and pass what that returns."
    )


def _reason(response: urllib3.BaseHTTPResponse) -> str:
    try:
        return str(json.loads(response.read())["error"])
    except (ValueError, KeyError, TypeError):
        return f"The service answered with status {response.status}."
