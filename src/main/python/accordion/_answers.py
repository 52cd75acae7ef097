"""What a ranker may return, and how the engine reads it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from accordion import _ids
from accordion._tables import is_pandas, is_series
from accordion._visits import Visits


@dataclass(frozen=True)
class Slates:
    places: NDArray[np.int64]


def slates(places: ArrayLike | list[Any]) -> Slates:
    """A ranker's answer that is the slates themselves.

    Args:
        places: For each visit, places in `visits.items`, best first. Rows may differ in length,
            or be padded with -1. With `rerank`, each must be among the visit's candidates.
    """
    if isinstance(places, np.ndarray) and places.ndim == 2:
        rows = places
    else:
        lists = [np.asarray(row) for row in places]  # type: ignore[union-attr]
        if any(row.ndim != 1 for row in lists):
            raise ValueError("slates takes a list of places for each visit.")
        kind = np.result_type(np.int8, *{row.dtype for row in lists if row.size})
        rows = np.full((len(lists), max(map(len, lists), default=0)), -1, kind)
        for row, given in zip(rows, lists, strict=True):
            row[: len(given)] = given
    if rows.dtype.kind not in "iu":
        raise TypeError(
            f"slates takes places in visits.items, which are integers, not {rows.dtype}."
        )
    return Slates(rows.astype(np.int64))


def encoded(returned: Any, visits: Visits) -> tuple[str, NDArray[Any]]:
    """The answer's form, and its numbers as [rows, width]."""
    if isinstance(returned, Slates):
        return "slates", _checked(returned.places, visits)
    count, items, shortlisted = len(visits), len(visits.items), visits._shortlisted
    wanted = (
        f"A ranker must return numbers of shape [len(visits), len(visits.items)] = {count, items}"
    )
    if shortlisted:
        wanted += f", or visits.candidates.shape = {count, shortlisted}"
    if returned is None:
        raise TypeError(f"{wanted}, not None.")
    if is_series(returned) or is_pandas(returned):
        returned = _aligned(returned, visits)
    try:
        scores = np.asarray(returned)
        scores = scores if scores.dtype.kind in "biuf" else scores.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{wanted}, not this {type(returned).__name__}: {error}") from error
    forms = {
        (count, shortlisted or items): "candidates",
        (count, items): "catalogue",
        (items,): "shared",
    }
    form = forms.get(scores.shape)
    if form is None:
        raise ValueError(f"{wanted}, or one row for everyone, not {scores.shape}.")
    return form, in_same_order(np.atleast_2d(scores))


def in_same_order(scores: NDArray[Any]) -> NDArray[np.float32]:
    """32-bit floats with each row's order. Where they would merge scores, those become ranks."""
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = np.ascontiguousarray(scores, "<f4")
        if scores.dtype.itemsize < 4 or scores.dtype == np.float32:
            return narrow
        rows = np.flatnonzero(((narrow.astype(scores.dtype) != scores) & ~np.isnan(narrow)).any(1))
    ordered = np.sort(narrow[rows], axis=1)
    rows = rows[(ordered[:, 1:] == ordered[:, :-1]).any(1) | np.isinf(ordered).any(1)]
    order = np.argsort(scores[rows], axis=1)
    ordered = np.take_along_axis(scores[rows], order, 1)
    ranks = np.zeros(order.shape, np.float32)
    ranks[:, 1:] = np.cumsum(ordered[:, 1:] != ordered[:, :-1], axis=1)
    ranks[~(ordered > -np.inf)] = np.nan
    narrow[rows[:, None], order] = ranks
    return narrow


def _checked(places: NDArray[np.int64], visits: Visits) -> NDArray[np.int32]:
    if len(places) != len(visits):
        raise ValueError(
            f"slates needs one for each of the {len(visits)} visits, not {len(places)}."
        )
    if ((places < -1) | (places >= len(visits.items))).any():
        raise ValueError(
            f"slates takes places in visits.items, from 0 to {len(visits.items) - 1}, and not ids."
        )
    ordered = np.sort(places, axis=1)
    if ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any():
        raise ValueError("A slate holds an item twice.")
    return np.ascontiguousarray(places, "<i4")


def _aligned(scores: Any, visits: Visits) -> NDArray[Any]:
    """A Series by its items, or a frame by its users and items. Default labels are places."""
    if is_series(scores):
        return _by_item(_numbers(scores), scores.index, visits)
    values = _numbers(scores)
    if not _are_places(scores.index, len(visits)):
        users = visits._parts["users"]
        labels = _ids.as_logged(scores.index, users, "The ranker's frame")
        if labels != users:
            if len(set(labels)) < len(labels):
                raise ValueError("The ranker's frame lists a user twice, and not as visits.users.")
            places = {label: row for row, label in enumerate(labels)}
            rows = np.array([places.get(user, -1) for user in users])
            values = np.where(rows[:, None] < 0, np.nan, values[rows])
    if visits._shortlisted < len(visits.items) and _are_places(scores.columns, visits._shortlisted):
        return values
    return _by_item(values, scores.columns, visits)


def _numbers(scores: Any) -> NDArray[Any]:
    values = np.asarray(scores.to_numpy())
    return values if values.dtype.kind in "biuf" else scores.to_numpy(float, na_value=np.nan)


def _are_places(labels: Any, count: int) -> bool:
    import pandas as pd

    unnamed = isinstance(labels, pd.RangeIndex) and labels.name is None
    return unnamed and labels.equals(pd.RangeIndex(count))


def _by_item(values: NDArray[Any], labels: Any, visits: Visits) -> NDArray[Any]:
    items = visits.items
    if _are_places(labels, len(items)):
        numbered = items.dtype != object and np.array_equal(np.sort(items), labels)
        if numbered and not np.array_equal(items, labels):
            raise ValueError(
                "The ranker's labels, from 0 up, could be the items' ids or places in "
                'visits.items. For ids add .rename_axis("item"), and for places .to_numpy().'
            )
        return values
    rows = visits._catalog.rows_of(labels, "The ranker's answer")
    if (rows >= 0).all():
        return values[..., rows]
    if not visits._catalog.has_noted_answer:
        visits._catalog.has_noted_answer = True
        visits._catalog.note(_ids.lacking(rows, "The ranker's answer", "items"))
    return np.where(rows < 0, np.nan, values[..., rows])
