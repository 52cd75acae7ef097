"""The client. Keyword options are the command line's flags, with underscores for dashes."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast
from urllib.parse import quote

import pyarrow as pa

from accordion import _remote
from accordion._http import Http, PathLike, encode
from accordion._job import Job
from accordion._stepping import Environment
from accordion._tables import Table, write_for_engine

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Stored:
    """A log or model on the service. As text it is its id, as in `f"scores:file={table}"`."""

    id: str
    name: str
    bytes: int
    created: str

    def __str__(self) -> str:
        return self.id


Id = Stored | str


class Client:
    """Talks to one service. Threads may share it."""

    def __init__(self, url: str = "http://127.0.0.1:8080", token: str | None = None) -> None:
        """`token` defaults to the environment variable ACCORDION_TOKEN."""
        self.url = url
        self.token = token or os.environ.get("ACCORDION_TOKEN")
        self._http = Http(url, self.token)
        self._owned = ExitStack()

    def close(self) -> None:
        """Drop the connections, and stop the service if `serve` started it."""
        self._http.close()
        self._owned.close()

    def __reduce__(self) -> tuple[type[Client], tuple[str, str | None]]:
        """A copy, as Gymnasium and multiprocessing make, connects anew and owns no service."""
        return Client, (self.url, self.token)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def upload_log(self, log: Table, name: str | None = None) -> Stored:
        """Store a file, Arrow table or frame: a log, or another table such as scores."""
        if _remote.is_remote(log):
            with tempfile.TemporaryDirectory() as folder:
                return self._upload_file("logs", _remote.download(str(log), Path(folder)), name)
        if isinstance(log, str | os.PathLike):
            return self._upload_file("logs", Path(log), name)
        with tempfile.TemporaryFile() as file:
            write_for_engine(log, file)
            return self._upload("logs", file, name or "table.parquet")

    def upload_model(self, path: PathLike, name: str | None = None) -> Stored:
        return self._upload_file("models", Path(path), name)

    def logs(self) -> list[Stored]:
        return [_stored(record) for record in self._http.json("GET", "/logs")]

    def models(self) -> list[Stored]:
        return [_stored(record) for record in self._http.json("GET", "/models")]

    def download_model(self, model: Id, path: PathLike) -> Path:
        return self._http.download(f"/models/{_segment(model)}/file", path)

    def delete_log(self, log: Id) -> None:
        self._http.json("DELETE", f"/logs/{_segment(log)}")

    def delete_model(self, model: Id) -> None:
        self._http.json("DELETE", f"/models/{_segment(model)}")

    def inspect(self, log: Id, **options: Any) -> dict[str, Any]:
        """Say how a log is understood, as in `inspect(shown, responses=clicks, attribution="1h")`.

        `responses` is a stored table. `impression` and `ignore_items` take lists.
        """
        return dict(self._http.json("POST", "/inspect", {"log": log, **options}))

    def describe(self, model: Id) -> dict[str, Any]:
        return dict(self._http.json("GET", f"/models/{_segment(model)}/description"))

    def query(self, model: Id, **question: Any) -> dict[str, Any]:
        """Give a probability, as in `query(model, user="17", no_visit=True, within=7)`."""
        return dict(self._http.json("POST", "/query", {"model": model, **question}))

    def submit(self, kind: str, **request: Any) -> Job:
        """Start a job, and return without waiting for it."""
        return Job(self._http, self._http.json("POST", f"/jobs/{_segment(kind)}", request))

    def job(self, job_id: str) -> Job:
        return Job(self._http, self._http.json("GET", f"/jobs/{_segment(job_id)}"))

    def jobs(self, limit: int = 100, offset: int = 0) -> list[Job]:
        """List jobs, newest first."""
        records = self._http.json("GET", f"/jobs?limit={limit:d}&offset={offset:d}")
        return [Job(self._http, record) for record in records]

    def train(self, log: Id, **options: Any) -> Stored:
        """Train a simulator, and return the stored model."""
        return self._model_of(self._run("train", log=log, **options))

    def update(self, model: Id, log: Id, **options: Any) -> Stored:
        """Carry a model over the log's later rows, and return the new one."""
        return self._model_of(self._run("update", model=model, log=log, **options))

    def _model_of(self, job: Job) -> Stored:
        return _stored(self._http.json("GET", f"/models/{job.record['model']}"))

    def evaluate(self, model: Id, log: Id, **options: Any) -> Job:
        return self._run("evaluate", model=model, log=log, **options)

    def compare(self, model: Id, control: str, treatment: str, **options: Any) -> Job:
        return self._run("compare", model=model, control=control, treatment=treatment, **options)

    def sweep(self, model: Id, policy: str, param: str, **options: Any) -> Job:
        """Try values of one setting, given as in `param="epsilon=0,0.1,0.2"`."""
        return self._run("sweep", model=model, policy=policy, param=param, **options)

    def tune(self, model: Id, study: Mapping[str, Any], **options: Any) -> Job:
        return self._run("tune", model=model, study=dict(study), **options)

    def simulate(self, model: Id, **options: Any) -> pa.Table:
        """Return the simulated impressions."""
        with self._http.open("POST", "/simulate", encode({"model": model, **options})) as response:
            return pa.ipc.open_stream(response).read_all()

    def simulate_frame(self, model: Id, **options: Any) -> pd.DataFrame:
        """`simulate` as a pandas frame."""
        return cast("pd.DataFrame", self.simulate(model, **options).to_pandas())

    def stream(self, model: Id, **options: Any) -> Iterator[pa.RecordBatch]:
        """`simulate` batch by batch. Closing the iterator stops the simulation."""
        with self._http.open("POST", "/simulate", encode({"model": model, **options})) as response:
            yield from pa.ipc.open_stream(response)

    def environment(self, model: Id, seats: int = 1, **options: Any) -> Environment:
        """Open a simulation in which the caller picks the slates."""
        return Environment(self._http, {"model": model, "seats": seats, **options})

    def _run(self, kind: str, **request: Any) -> Job:
        job = self.submit(kind, **request)
        try:
            job.wait()
        except KeyboardInterrupt:
            job.cancel()
            raise
        for message in job.record["warnings"]:
            warnings.warn(message, stacklevel=3)
        return job

    def _upload_file(self, shelf: str, path: Path, name: str | None) -> Stored:
        with path.open("rb") as file:
            return self._upload(shelf, file, name or path.name)

    def _upload(self, shelf: str, file: IO[bytes], name: str) -> Stored:
        length = file.seek(0, os.SEEK_END)
        file.seek(0)
        with self._http.open("POST", f"/{shelf}?name={_segment(name)}", file, length) as response:
            return _stored(json.loads(response.read()))


def _stored(record: dict[str, Any]) -> Stored:
    return Stored(record["id"], record["name"], record["bytes"], record["created"])


def _segment(value: object) -> str:
    return quote(str(value), safe="")
