"""A job on the service."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq

from accordion._http import AccordionError, Http, PathLike

if TYPE_CHECKING:
    import pandas as pd

_FIRST_PAUSE = 0.01
_LONGEST_PAUSE = 0.5


class Job:
    """A job as it stood when it was last fetched."""

    def __init__(self, http: Http, record: dict[str, Any]) -> None:
        self._http = http
        self._path = f"/jobs/{record['id']}"
        self.id: str = record["id"]
        self.record = record
        """All that the service says of it: `progress`, `warnings`, `files` and more."""

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self.record['kind']}, {self.state}>"

    @property
    def state(self) -> str:
        """One of queued, running, done, failed and cancelled."""
        return str(self.record["state"])

    @property
    def result(self) -> dict[str, Any]:
        """What the command prints under `--json`. Waits for it."""
        return dict(self.wait().record["result"])

    def refresh(self) -> Job:
        self.record = self._http.json("GET", self._path)
        return self

    def wait(
        self, timeout: float | None = None, on_progress: Callable[[Job], object] | None = None
    ) -> Job:
        """Return once the job is done. After a `TimeoutError` the job goes on."""
        start = time.monotonic()
        pause = _FIRST_PAUSE
        while self.state in ("queued", "running"):
            if timeout is not None and time.monotonic() - start > timeout:
                raise TimeoutError(f"Job {self.id} is still {self.state} after {timeout} seconds.")
            time.sleep(pause)
            pause = min(1.5 * pause, _LONGEST_PAUSE)
            self.refresh()
            if on_progress is not None:
                on_progress(self)
        if self.state != "done":
            raise AccordionError(self.record.get("error", f"Job {self.id} was cancelled."))
        return self

    def cancel(self) -> Job:
        self.record = self._http.json("POST", f"{self._path}/cancel")
        return self

    def delete(self) -> None:
        self._http.json("DELETE", self._path)

    def download(self, name: str, path: PathLike) -> Path:
        """Save one of the job's files, such as `report.html`."""
        return self._http.download(self._file(name), path)

    def table(self) -> pa.Table:
        """The rows that `out="parquet"` or `rows="parquet"` asked for; "arrow" serves too."""
        for name in self.wait().record["files"]:
            if name.endswith(".parquet"):
                return pq.read_table(pa.BufferReader(self._http.read(self._file(name))))
            if name.endswith(".arrow"):
                return pa.ipc.open_file(self._http.read(self._file(name))).read_all()
        raise AccordionError(f'Job {self.id} wrote no table. Start it with out="parquet".')

    def frame(self) -> pd.DataFrame:
        """`table` as a pandas frame."""
        return cast("pd.DataFrame", self.table().to_pandas())

    def _file(self, name: str) -> str:
        self.wait()
        return f"{self._path}/files/{quote(name, safe='')}"
