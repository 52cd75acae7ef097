"""A model in the style of scikit-learn, as a ranker over tables of features."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from accordion._tables import Table, to_pandas
from accordion._visits import Visits

if TYPE_CHECKING:
    import pandas as pd

_PAIRS_PER_CALL = 500_000
_KEPT_SCORES = 100_000_000
_METHODS = ("predict_proba", "decision_function", "predict")


def is_model(value: object) -> bool:
    return any(hasattr(value, method) for method in _METHODS)


class FeatureRanker:
    """Scores each user against every item when they first visit, and keeps the latest scores."""

    def __init__(
        self,
        model: Any,
        user_features: Table | None,
        item_features: Table | None,
        columns: Sequence[str] | None,
    ) -> None:
        if item_features is None:
            raise ValueError(
                f"A {type(model).__name__} needs the tables that it predicts from, as in "
                "accordion.policy(model, user_features=users, item_features=items)."
            )
        self._predict = next(getattr(model, name) for name in _METHODS if hasattr(model, name))
        self._items = _by_id(item_features, "item")
        self._users = None if user_features is None else _by_id(user_features, "user")
        self._columns = self._chosen(columns or _fitted_columns(model))
        self._catalog: NDArray[Any] | None = None
        self._kept: OrderedDict[int, NDArray[np.float32]] = OrderedDict()

    def _chosen(self, wanted: Sequence[str] | None) -> list[str]:
        users = [] if self._users is None else list(self._users.columns)
        items = list(self._items.columns)
        # Without names, it takes the user's features and then the item's, but not their ids.
        chosen = list(wanted or users[1:] + items[1:])
        # LightGBM writes spaces as underscores.
        known = {str(name).replace(" ", "_"): name for name in users + items}
        chosen = [name if name in users + items else known.get(name, name) for name in chosen]
        for name in chosen:
            if (name in users) == (name in items):
                raise ValueError(
                    f"The model's feature {name!r} must be a column of exactly one table. "
                    f"user_features has {users}, and item_features has {items}. For a feature of "
                    "a user and an item together, write a function."
                )
        return chosen

    def __call__(self, visits: Visits) -> NDArray[np.float32]:
        if self._catalog is not visits.items:
            self._start(visits.items)
        if self._users is None:
            rows = np.zeros(len(visits), np.intp)
        else:
            rows = self._users.index.get_indexer(_text(visits.users))
        new = [row for row in dict.fromkeys(rows.tolist()) if row >= 0 and row not in self._kept]
        step = max(1, _PAIRS_PER_CALL // len(self._listed))
        for start in range(0, len(new), step):
            some = new[start : start + step]
            self._kept.update(zip(some, self._scores(some), strict=True))
        scores = np.full((len(visits), len(visits.items)), np.nan, np.float32)
        for place, row in enumerate(rows.tolist()):
            if row >= 0:
                scores[place, self._listed] = self._kept[row]
        while len(self._kept) * len(self._listed) > _KEPT_SCORES:
            self._kept.popitem(last=False)
        return scores

    def _start(self, items: NDArray[Any]) -> None:
        rows = self._items.index.get_indexer(_text(items))
        if (rows < 0).all():
            raise ValueError(
                f"item_features has none of the log's items. Its ids look like "
                f"{self._items.index[0]!r}, and the log's like {str(items[0])!r}."
            )
        self._listed = np.flatnonzero(rows >= 0)
        self._item_rows = rows[self._listed]
        self._kept.clear()
        self._catalog = items

    def _scores(self, users: list[int]) -> NDArray[np.float32]:
        import pandas as pd

        user_rows = np.repeat(users, len(self._item_rows))
        item_rows = np.tile(self._item_rows, len(users))
        pairs = {
            name: self._items[name].array.take(item_rows)
            if self._users is None or name in self._items
            else self._users[name].array.take(user_rows)
            for name in self._columns
        }
        predicted = np.asarray(self._predict(pd.DataFrame(pairs)), np.float32)
        # Of a classifier's probabilities, the last is that of a positive.
        return predicted.reshape(len(users), len(self._item_rows), -1)[:, :, -1].copy()


def _fitted_columns(model: Any) -> list[str] | None:
    for attribute in ("feature_names_in_", "feature_name", "feature_names_"):
        names = getattr(model, attribute, None)
        names = names() if callable(names) else names
        # LightGBM makes names up for an array.
        if names is not None and len(names) and names[0] != "Column_0":
            return list(names)
    return None


def _text(ids: Any) -> pd.Index[str]:
    import pandas as pd

    return pd.Index([str(one) for one in ids])


def _by_id(table: Table, subject: str) -> pd.DataFrame:
    """The table with its ids in the first column, and as text in the index."""
    frame = to_pandas(table)
    names = [name for name in frame if str(name).lower() in (subject, f"{subject}_id", "id")]
    if names:
        frame = frame[[names[0], *(name for name in frame if name != names[0])]]
    elif frame.index.name is not None:
        frame = frame.reset_index()
    else:
        raise ValueError(
            f"{subject}_features needs its ids in a column {subject!r} or in a named index. "
            f"Its columns are {list(frame.columns)}."
        )
    frame = frame.set_axis(_text(frame.iloc[:, 0]))
    if frame.empty:
        raise ValueError(f"{subject}_features has no rows.")
    if not frame.index.is_unique:
        twice = frame.index[frame.index.duplicated()][0]
        raise ValueError(f"{subject}_features lists {twice!r} twice. Keep one row.")
    return frame
