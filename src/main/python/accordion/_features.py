"""A model over tables of features, as a ranker."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from accordion._answers import in_same_order
from accordion._feature_tables import IdTable, PairTable
from accordion._models import Predictor, is_onnx
from accordion._tables import Table
from accordion._visits import Catalog, Visits

PairFeatures: TypeAlias = "Table | Callable[[Visits], Mapping[str, ArrayLike]]"

_PAIRS_PER_CALL = 500_000
_KEPT_SCORES = 100_000_000
# Up to this many times the candidates, scoring the catalogue once beats scoring them at each visit.
_WHOLE_CATALOGUE = 10


class FeatureRanker:
    """Scores a visit's candidates. Scores that cannot change are kept for each user."""

    def __init__(
        self,
        model: Any,
        tables: tuple[Table | None, Table | None, PairFeatures | None],
        columns: Sequence[str] | None,
        positive: object,
    ) -> None:
        self.predictor = Predictor(model, positive)
        if tables[1] is None:
            raise ValueError(
                f"{self.predictor.name} needs the tables that it predicts from, as in "
                "accordion.policy(model, user_features=users, item_features=items)."
            )
        self._tables = tables[0], tables[1], tables[2]
        self._wanted = self.predictor.columns if columns is None else list(columns)
        if self._wanted is None and is_onnx(model):
            raise ValueError("An ONNX model does not name its features. Give them as columns=.")
        self._run: _Run | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_run": None}

    def __call__(self, visits: Visits) -> NDArray[Any]:
        run = self._run
        if run is None or run.catalog is not visits._catalog:
            run = self._run = _Run(self.predictor, *self._tables, self._wanted, visits)
        return run.rank(visits)


class _Run:
    """The tables, aligned with one simulator's users and items."""

    def __init__(
        self,
        predictor: Predictor,
        users: Table | None,
        items: Table,
        pairs: PairFeatures | None,
        wanted: Sequence[str] | None,
        visits: Visits,
    ) -> None:
        self.catalog: Catalog = visits._catalog
        self._predictor = predictor
        self._users = None if users is None else IdTable(users, "user", visits)
        self._items = IdTable(items, "item", visits)
        self._function = pairs if callable(pairs) else None
        self._pairs = None
        if pairs is not None and not callable(pairs):
            self._pairs = PairTable(pairs, self._users, self._items, visits)
        self._wanted = wanted
        self._columns: dict[str, str] = {}
        self._places = {one: place for place, one in enumerate(self.catalog.user_ids)}
        self._kept: OrderedDict[int, NDArray[np.float32]] = OrderedDict()

    def _choose(self, moving: Sequence[str]) -> dict[str, str]:
        """By column of the model, what holds it."""
        sides = {"user_features": self._users, "item_features": self._items}
        held: dict[str, list[Any]] = {owner: list(one.frame) for owner, one in sides.items() if one}
        held["pair_features"] = [*moving, *(self._pairs.features if self._pairs else ())]
        wanted = self._wanted
        if wanted is None:
            wanted = [name for side in sides.values() if side for name in side.features]
            wanted += held["pair_features"]
            if len(wanted) > 1:
                self.catalog.note(
                    f"{self._predictor.name} does not name its features, so it gets {wanted} in "
                    "that order. If it was fitted on another, the result is wrong: give columns=."
                )
        context = [*self.catalog.context, self.catalog.source_column]
        # LightGBM writes spaces as underscores.
        every = [name for names in (context, *held.values()) for name in names]
        known = {str(name).replace(" ", "_"): name for name in every}
        chosen = {}
        for name in (one if one in every else known.get(one, one) for one in wanted):
            owners = [owner for owner in held if name in held[owner]] or ["context"] * (
                name in context
            )
            if len(owners) != 1:
                raise ValueError(
                    f"The model's feature {name!r} must be a column of exactly one table, or of "
                    f"the simulator's context. They have {held}. Give a feature of a user and an "
                    "item together as pair_features."
                )
            chosen[name] = owners[0]
        return chosen

    def rank(self, visits: Visits) -> NDArray[Any]:
        moving = dict(self._function(visits)) if self._function else {}
        self._columns = self._columns or self._choose(list(moving))
        for name in (name for name, owner in self._columns.items() if owner == "context"):
            moving[name] = visits.context[name] if name in self.catalog.context else visits.source
        users = np.array([self._places.get(one, -1) for one in visits._parts["users"]], np.intp)
        scored = np.ones(len(users), bool)
        if self._users:
            scored = (users >= 0) & (self._users.rows[users] >= 0)
        personal = bool(self._users or self._pairs)
        few = 0 < _WHOLE_CATALOGUE * visits._shortlisted < len(visits.items)
        if moving or (personal and few):
            return self._scores(users, visits.candidates, scored, moving, visits)
        return self._from_kept(users * personal, scored, visits)

    def _from_kept(
        self, users: NDArray[np.intp], scored: NDArray[np.bool_], visits: Visits
    ) -> NDArray[np.float32]:
        count = len(visits.items)
        new = np.array([one for one in np.unique(users[scored]) if one not in self._kept], np.intp)
        if len(new):
            every = np.broadcast_to(np.arange(count), (len(new), count))
            found = self._scores(new, every, np.ones(len(new), bool), {}, visits)
            self._kept.update(zip(new.tolist(), in_same_order(found), strict=True))
        places = (
            visits.candidates if _WHOLE_CATALOGUE * visits._shortlisted in range(1, count) else None
        )
        scores = np.full(
            (len(users), count if places is None else places.shape[1]), np.nan, np.float32
        )
        for row in np.flatnonzero(scored):
            own = self._kept[users[row]]
            scores[row] = own if places is None else own[places[row]]
        while len(self._kept) * count > _KEPT_SCORES:
            self._kept.popitem(last=False)
        return scores

    def _scores(
        self,
        users: NDArray[np.intp],
        items: NDArray[Any],
        scored: NDArray[np.bool_],
        moving: Mapping[str, ArrayLike],
        visits: Visits,
    ) -> NDArray[np.float64]:
        """For [rows, N] places of items. `moving` are features of those rows."""
        import pandas as pd

        shaped = {name: _shaped(name, values, items.shape) for name, values in moving.items()}
        scores = np.full(items.shape, np.nan)
        pairs = np.nonzero(scored[:, None] & (items >= 0) & (self._items.rows[items] >= 0))
        for start in range(0, len(pairs[0]), _PAIRS_PER_CALL):
            at = tuple(places[start : start + _PAIRS_PER_CALL] for places in pairs)
            user, item = users[at[0]], items[at]
            columns = {name: values[at] for name, values in shaped.items()}
            columns |= self._pairs.of(user, item) if self._pairs else {}
            for name, owner in self._columns.items():
                if self._users and owner == "user_features":
                    columns[name] = self._users.take(name, self._users.rows[user])
                elif owner == "item_features":
                    columns[name] = self._items.take(name, self._items.rows[item])
            frame = pd.DataFrame({name: columns[name] for name in self._columns}, copy=False)
            scores[at] = self._predictor(frame, visits._engine)
        return scores


def _shaped(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape not in (shape, shape[:1], (shape[0], 1), ()):
        raise ValueError(
            f"The pair feature {name!r} must have the shape of visits.candidates, {shape}, or one "
            f"value for each visit, not {array.shape}."
        )
    return np.broadcast_to(array[:, None] if array.ndim == 1 else array, shape)
