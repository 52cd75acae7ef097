"""What a ranker written in Python is given."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from accordion import _ids
from accordion._tables import is_series


class Engine(Protocol):
    """What the engine does while it waits for a ranker."""

    def read(self, part: str) -> dict[str, Any]:
        """A part of the visits: arrays and lists, by name."""

    def table(self, path: str) -> dict[str, Any]:
        """A file's columns."""

    def predict(self, path: str, features: NDArray[np.float32]) -> tuple[NDArray[Any], list[Any]]:
        """An ONNX model's predictions, and the class of each column."""


class Catalog:
    """A run's users and items. It gives the engine's text the type that a frame would have."""

    def __init__(self, message: Mapping[str, Any]) -> None:
        self.user_ids: list[str] = message["users"]
        self.item_ids: list[str] = message["items"]
        self.id_names: dict[str, list[str]] = message["id_names"]
        self.source_column: str = message["source_column"]
        self.context: dict[str, list[str]] = message["context"]
        self.integer_users = _ids.are_integers(self.user_ids)
        self.integer_sources = _ids.are_integers(message["sources"])
        self.items = _ids.typed(self.item_ids, _ids.are_integers(self.item_ids))
        self.items.flags.writeable = False
        self.has_noted_answer = False
        self._notes: dict[str, bool] = {}
        self._aligned: list[tuple[Any, NDArray[np.intp]]] = []
        self._keys: list[tuple[object, NDArray[np.intp]]] = []

    def note(self, sentence: str | None) -> None:
        """Adds a warning to the run, once."""
        if sentence:
            self._notes.setdefault(sentence, True)

    def new_notes(self) -> list[str]:
        new = [sentence for sentence, unsent in self._notes.items() if unsent]
        self._notes = dict.fromkeys(self._notes, False)
        return new

    def rows_of(self, index: Any, owner: str) -> NDArray[np.intp]:
        """For each item, its place in a pandas index of ids, or -1."""
        for known, rows in self._aligned:
            if known is index or (known.dtype == index.dtype and known.equals(index)):
                return rows
        rows = _ids.rows_of(index, self.item_ids, owner, "items")
        self._aligned = [(index, rows), *self._aligned[:7]]
        return rows

    def keys(self, by: ArrayLike) -> NDArray[np.intp]:
        """For each item, a number for its key, or -1 if it has none."""
        import pandas as pd

        for known, codes in self._keys:
            if known is by:
                return codes
        codes = pd.factorize(pd.Series(by))[0]
        if is_series(by):
            rows = self.rows_of(pd.Series(by).index, "The Series to count by")
            codes = np.where(rows < 0, -1, codes[rows])
        elif len(codes) != len(self.items):
            raise ValueError("Count by a Series indexed by item, or by a key for each of items.")
        self._keys = [(by, codes), *self._keys[:7]]
        return codes

    def typed_context(self, column: str, values: Sequence[str]) -> NDArray[Any]:
        numbers = self._numeric_context.get(column)
        if numbers is None:
            return np.array([one or None for one in values], object)
        return np.array([one or "nan" for one in values], numbers)

    @cached_property
    def _numeric_context(self) -> dict[str, type]:
        kinds: dict[str, type] = {}
        for column, values in self.context.items():
            if _ids.are_integers(values):
                kinds[column] = np.int64
            elif not any(one.isdigit() and not _ids.are_integers([one]) for one in values):
                try:
                    np.array([one or "nan" for one in values], np.float64)
                except ValueError:
                    continue
                kinds[column] = np.float64
        return kinds


@dataclass(frozen=True)
class History:
    """Each user's latest impressions, in the log and the run: [visits, 64], oldest first."""

    items: NDArray[np.int32]
    """Places in `Visits.items`, padded with -1."""
    rewards: NDArray[np.int8]
    """1 for a positive, and else 0."""
    times: NDArray[np.datetime64]
    """In UTC, padded with NaT."""
    outcomes: Mapping[str, NDArray[np.float32]]
    """By name, padded with 0."""


class Visits:
    """A batch of visits that are about to start. Ids are integers if all of the log's are.

    All but `users`, `items`, `liked` and `days` is fetched when it is first read.
    """

    def __init__(
        self, catalog: Catalog, parts: dict[str, Any], shortlisted: int, engine: Engine
    ) -> None:
        self._catalog = catalog
        self._parts = parts
        self._shortlisted = shortlisted
        self._engine = engine
        self.users = _ids.typed(parts["users"], catalog.integer_users)
        """[visits] ids."""
        self.items = catalog.items
        """[items] ids. They are the same in every batch."""
        self.liked: NDArray[np.int32] = parts["liked"]
        """[visits, 32] places in `items` of the latest positives, oldest first, padded with -1."""
        self.days: NDArray[np.float64] = parts["days"][:, 0]
        """[visits] days since the run began."""

    def __len__(self) -> int:
        return len(self.users)

    def _part(self, name: str) -> Any:
        if name not in self._parts:
            self._parts |= self._engine.read(name)
        return self._parts[name]

    @cached_property
    def candidates(self) -> NDArray[np.int32]:
        """[visits, N] places in `items`: those that `rerank=N` drew, padded with -1, or all."""
        if self._shortlisted:
            return np.asarray(self._part("candidates"))
        every = np.arange(len(self.items), dtype=np.int32)
        return np.broadcast_to(every, (len(self), len(every)))

    @cached_property
    def history(self) -> History:
        items = self._part("history")
        outcomes = {
            name.removeprefix("outcome "): values
            for name, values in self._parts.items()
            if name.startswith("outcome ")
        }
        times = self._parts["times"].view("datetime64[ms]")
        return History(items, self._parts["rewards"], times, outcomes)

    @property
    def time(self) -> NDArray[np.datetime64]:
        """[visits] when each starts, in UTC."""
        return np.asarray(self._part("time")[:, 0].view("datetime64[ms]"))

    @cached_property
    def source(self) -> NDArray[Any]:
        """[visits] the source that served such a slate in the log."""
        return _ids.typed(self._part("source"), self._catalog.integer_sources)

    @cached_property
    def context(self) -> dict[str, NDArray[Any]]:
        """[visits] by context column: numbers if all of the log's are, and else text."""
        columns = self._part("context")
        return {name: self._catalog.typed_context(name, columns[name]) for name in columns}

    @property
    def slots(self) -> NDArray[np.int32]:
        """[visits] the most items that each slate can hold."""
        return np.asarray(self._part("slots")[:, 0])

    @cached_property
    def random(self) -> np.random.Generator:
        """The only source of randomness that keeps a run repeatable."""
        return np.random.default_rng(int(self._part("seed")[0, 0]))

    def logged_scores(self) -> NDArray[np.float32]:
        """[visits, items] weights, in proportion to what the logged recommender would show."""
        return np.asarray(self._part("logged"))

    def count(self, by: ArrayLike, of: str | None = None) -> NDArray[np.float64]:
        """[visits, N] for each candidate, the impressions in `history` that share its key.

        Args:
            by: Each item's key, such as its author: a Series indexed by item, or one for each
                of `items`.
            of: Sum "reward", or an outcome, in place of counting.
        """
        past, codes = self.history, np.append(self._catalog.keys(by), -1)
        sums: dict[str | None, NDArray[Any]] = {None: past.items >= 0, "reward": past.rewards}
        sums.update(past.outcomes.items())
        if of not in sums:
            raise ValueError(f"of must be one of {list(sums)}, not {of!r}.")
        offsets = np.arange(len(self))[:, None] * len(codes)
        known = codes[past.items] >= 0
        # The first key is below all others, and holds the zero for what was never shown.
        keys, places = np.unique(
            np.append(-2, (offsets + codes[past.items])[known]), return_inverse=True
        )
        totals = np.bincount(places, np.append(0, np.nan_to_num(sums[of][known])))
        wanted = np.where(codes[self.candidates] < 0, -2, offsets + codes[self.candidates])
        found = np.searchsorted(keys, wanted, "right") - 1
        return np.where(keys[found] == wanted, totals[found], 0.0)


Ranker = Callable[[Visits], Any]
