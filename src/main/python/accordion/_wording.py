"""The engine's messages in Python's words: keywords for flags, and frames for their files."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from typing import Any

# A flag, and perhaps a value that is plainly one.
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*[a-z])(?:=| (?=[A-Z]{2}|-?\d))?")
_SETTING = re.compile(r"\b(fitted-until|inverse-temperature)\b")
_CODE = re.compile(r"(<(?:style|script)\b.*?</(?:style|script)>)", re.DOTALL)
_SENTENCES = {
    "reasons",
    "warnings",
    "notes",
    "note",
    "cautions",
    "finding",
    "evidence",
    "dropped_winners",
}


class Wording:
    def __init__(self, frames: Mapping[str, str]) -> None:
        """`frames` says what to call each temporary file."""
        self._frames = frames

    def text(self, message: str) -> str:
        for path, name in self._frames.items():
            message = message.replace(path, name).replace(html.escape(path), name)
        message = _FLAG.sub(lambda flag: _keyword(flag[1]) + "=", message)
        return _SETTING.sub(lambda setting: _keyword(setting[1]), message)

    def result(self, value: Any, within: bool = False) -> Any:
        """A command's JSON, with its sentences changed."""
        if isinstance(value, dict):
            return {key: self.result(one, key in _SENTENCES) for key, one in value.items()}
        if isinstance(value, list):
            return [self.result(one, within) for one in value]
        return self.text(value) if within and isinstance(value, str) else value

    def page(self, report: str) -> str:
        parts = _CODE.split(report)
        return "".join(part if at % 2 else self.text(part) for at, part in enumerate(parts))


def _keyword(flag: str) -> str:
    return "from_" if flag == "from" else flag.replace("-", "_")
