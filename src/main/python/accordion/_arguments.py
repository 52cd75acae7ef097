"""Python values as a command's arguments."""

from __future__ import annotations

import datetime
import json
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from accordion import _remote
from accordion._policy import PolicyLike, policy
from accordion._results import Result
from accordion._tables import is_frame, is_pandas, write_for_engine
from accordion._visits import Ranker
from accordion._wording import Wording

_NEXT_SETTING = re.compile(r",\s*[\w.-]+\s*=")
_OUTPUTS = ("out", "rows", "report", "save")
_FRAMES = {"file": "scores"}


class Arguments:
    """Collects the words of one command. Frames become files in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.result = folder / "result.json"
        # Arms that share a frame share its file. Holding the frame keeps its id from being reused.
        self._written: dict[int, tuple[object, Path]] = {}
        self._frames: dict[str, str] = {}
        self.wording = Wording(self._frames)
        self.flags: list[str] = []
        self.rankers: list[Ranker] = []

    def add(self, **options: Any) -> None:
        """Each keyword is the flag of the same name. None and False leave it out."""
        for key, value in options.items():
            if value is True:
                self.flags.append(f"--{_dashed(key)}")
            elif value is not None and value is not False:
                self.flags.append(f"--{_dashed(key)}={self.text(key, value)}")

    def text(self, key: str, value: Any) -> str:
        if is_frame(value):
            if id(value) not in self._written:
                path = self._file(f"{key}.parquet")
                write_for_engine(value, path)
                self._frames[str(path)] = f"the {_FRAMES.get(key, key)} frame"
                self._written[id(value)] = value, path
            return str(self._written[id(value)][1])
        if _remote.is_remote(value):
            if key in _OUTPUTS:
                raise ValueError(f"{key} must be a local path. Object storage is only read.")
            path = _remote.download(value, Path(tempfile.mkdtemp(dir=self.folder)))
            self._frames[str(path)] = _remote.public(value)
            return str(path)
        if isinstance(value, Mapping):
            path = self._file(f"{key}.json")
            path.write_text(json.dumps(dict(value)))
            return str(path)
        if isinstance(value, str | os.PathLike):
            return str(os.fspath(value))
        if isinstance(value, datetime.datetime):
            return value.isoformat() + ("Z" if value.tzinfo is None else "")
        if isinstance(value, datetime.timedelta):
            return f"{value.total_seconds():f}s"
        if isinstance(value, Iterable):
            return ",".join(self.text(key, one) for one in value)
        return str(value)

    def spec(self, recommender: PolicyLike) -> str:
        made = policy(recommender)
        settings = []
        for key, value in made._settings.items():
            if key == "ranker":
                self.rankers.append(value)
                value = len(self.rankers) - 1
            text = self.text(key, value)
            if _NEXT_SETTING.search(text):
                raise ValueError(f"The {key} {text!r} cannot hold a comma and then key=value.")
            settings.append(f"{_dashed(key)}={text}")
        separator = "" if not settings else "," if "=" in made._spec else ":"
        return made._spec.rstrip(":") + separator + ",".join(settings)

    def saved(self) -> tuple[str, dict[str, Any]]:
        """The report and the origin that the command wrote to `result`."""
        origin = json.loads(self.result.read_bytes())["saved"]
        origin["command"] = self.wording.text(origin["command"])
        return self.wording.page(origin.pop("report")), origin

    def with_results(self, track_record: Any) -> Any:
        """A track record whose predictions are all paths."""
        if not is_pandas(track_record) or "prediction" not in track_record:
            return track_record
        paths: dict[int, str] = {}
        for one in track_record["prediction"]:
            if isinstance(one, Result) and id(one) not in paths:
                paths[id(one)] = str(one.save(self._file("result.json")))
                self._frames[paths[id(one)]] = f"prediction {len(paths)}"
        names = [paths.get(id(one), str(one)) for one in track_record["prediction"]]
        return track_record.assign(prediction=names)

    def _file(self, name: str) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder)) / name


def _dashed(key: str) -> str:
    # `from_` stands for `from`, which is a keyword of Python.
    return key.rstrip("_").replace("_", "-")
