"""What a ranker written in Python is given, and what it must return."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Visits:
    """A batch of visits that are about to start. Ids are integers if all of the log's are."""

    def __init__(
        self,
        users: NDArray[Any],
        items: NDArray[Any],
        liked: NDArray[np.int32],
        days: NDArray[np.float64],
        fetch_logged: Callable[[], NDArray[np.float32]],
    ) -> None:
        self.users = users
        """[visits] ids."""
        self.items = items
        """[items] ids: the columns of the scores. They are the same in every batch."""
        self.liked = liked
        """[visits, 32] places in `items` of the latest positives, oldest first, padded with -1."""
        self.days = days
        """[visits] days since the run began."""
        self._fetch_logged = fetch_logged
        self._logged: NDArray[np.float32] | None = None

    def __len__(self) -> int:
        return len(self.users)

    def logged_scores(self) -> NDArray[np.float32]:
        """[visits, items] weights, in proportion to what the logged recommender would show."""
        if self._logged is None:
            self._logged = self._fetch_logged()
        return self._logged


Ranker = Callable[[Visits], ArrayLike]


class Catalog:
    """Gives the engine's ids, which are text, the type that a frame of the log would have."""

    def __init__(self, users: Sequence[str], items: Sequence[str]) -> None:
        self._integer_users = _are_integers(users)
        self.items = _ids(items, _are_integers(items))
        self.items.flags.writeable = False

    def users(self, ids: Sequence[str]) -> NDArray[Any]:
        if not self._integer_users or _are_integers(ids):
            return _ids(ids, self._integer_users)
        # A user who is new in the run has no id of the log, and the others keep theirs.
        return np.array([int(one) if _INTEGER.fullmatch(one) else one for one in ids], object)


def _are_integers(ids: Sequence[str]) -> bool:
    return all(map(_INTEGER.fullmatch, ids))


def _ids(ids: Sequence[str], integers: bool) -> NDArray[Any]:
    return np.array(ids, np.int64 if integers else object)


def checked_scores(returned: ArrayLike | None, visits: Visits) -> NDArray[np.float32]:
    """The ranker's answer as the engine reads it."""
    shape = len(visits), len(visits.items)
    wanted = f"A ranker must return numbers of shape [len(visits), len(visits.items)] = {shape}"
    if returned is None:
        raise TypeError(f"{wanted}, not None.")
    try:
        scores = np.asarray(returned, "<f4")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{wanted}, not this {type(returned).__name__}: {error}") from error
    if scores.shape not in (shape, shape[1:]):
        raise ValueError(f"{wanted}, or one row for everyone, not {scores.shape}.")
    return np.ascontiguousarray(np.broadcast_to(scores, shape))
