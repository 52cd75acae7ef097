"""Ids, which the engine holds as text, beside the types that frames give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# Above this, a float no longer holds every integer.
_EXACT = 2**53


def are_integers(ids: Iterable[str]) -> bool:
    return all(map(_INTEGER.fullmatch, ids))


def typed(ids: Sequence[str], integers: bool) -> NDArray[Any]:
    """Integers, where the log's all are. One that is new in a run stays text."""
    if not integers or are_integers(ids):
        return np.array(ids, np.int64 if integers else object)
    return np.array([int(one) if _INTEGER.fullmatch(one) else one for one in ids], object)


def text(value: object) -> str:
    """As the engine reads a typed cell: 7.0 is "7"."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        if abs(float(value)) > (_EXACT if isinstance(value, float) else 2**24):
            raise ValueError(
                f"The id {value} has been rounded through a float. Keep ids as integers or text."
            )
        return str(int(value))
    return str(value)


def texts(ids: Any) -> list[str]:
    values = (
        ids.tolist()
        if getattr(ids, "dtype", None) != np.float32 and hasattr(ids, "tolist")
        else ids
    )
    return [text(one) for one in values]


def as_logged(ids: Any, logged: Sequence[str], owner: str) -> list[str]:
    """The ids as the log writes them. Numbers get back the leading zeros that a frame dropped."""
    own = texts(ids)
    if np.asarray(ids).dtype.kind not in "iuf":
        return own
    padded: dict[str, list[str]] = {}
    for one in logged:
        if one.isascii() and one.isdigit():
            padded.setdefault(one.lstrip("0") or "0", []).append(one)
    for one in own:
        if len(padded.get(one, ())) > 1:
            raise ValueError(
                f"{owner} has the id {one} as a number, and the log has both {padded[one][0]!r} "
                f"and {padded[one][1]!r}. Read its ids as text."
            )
    return [padded.get(one, [one])[0] for one in own]


def rows_of(ids: Any, logged: Sequence[str], owner: str, noun: str) -> NDArray[np.intp]:
    """For each of the log's ids, its place among `ids`, or -1. Some must have one."""
    own = as_logged(ids, logged, owner)
    places: dict[str, int] = {}
    for place, one in enumerate(own):
        if places.setdefault(one, place) != place and one not in ("nan", "None", "<NA>"):
            raise ValueError(f"{owner} lists {one!r} twice. Keep one row.")
    rows = np.array([places.get(one, -1) for one in logged], np.intp)
    if (rows < 0).all():
        raise ValueError(
            f"{owner} has none of the log's {noun}. Its ids look like "
            f"{own[0] if own else None!r}, and the log's like {logged[0]!r}."
        )
    return rows


def lacking(rows: NDArray[np.intp], owner: str, noun: str) -> str | None:
    """A sentence on the share that `rows_of` found, unless that is all."""
    found = int((rows >= 0).sum())
    rest = "keep the logged recommender" if noun == "users" else "are not shown"
    sentence = (
        f"{owner} has {found:,} of the log's {len(rows):,} {noun} ({found / len(rows):.1%}). "
        f"The others {rest}."
    )
    return sentence if found < len(rows) else None
