"""A model's tables of features, read by the engine's rules and aligned with the log by id."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from accordion import _ids
from accordion._tables import Table, to_pandas
from accordion._visits import Visits

if TYPE_CHECKING:
    import pandas as pd


def read(table: Table, visits: Visits) -> pd.DataFrame:
    """With any named index as columns."""
    import pandas as pd

    if isinstance(table, str | os.PathLike) and not os.fspath(table).endswith(".parquet"):
        found = visits._engine.table(os.fspath(table))
        for note in found["notes"]:
            visits._catalog.note(note)
        return pd.DataFrame({one["name"]: _column(one) for one in found["columns"]})
    frame = to_pandas(table)
    named = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(named) if named else frame


def _column(column: dict[str, Any]) -> NDArray[Any]:
    texts = column["text"]
    if _ids.are_integers(texts):
        return np.array(texts, np.int64)
    if "numbers" in column and not any(re.fullmatch(r"0\d+|\d{16,}", one) for one in texts):
        return np.array(column["numbers"], np.float64)
    if {one.lower() for one in texts} <= {"true", "false"}:
        return np.array([one.lower() == "true" for one in texts])
    return np.array([one or None for one in texts], object)


def id_column(frame: pd.DataFrame, names: Sequence[str]) -> Any:
    """The first of these that the frame has, whatever its case and separators. Else None."""
    own = {_key(name): name for name in reversed(frame.columns)}
    return next((own[_key(name)] for name in names if _key(name) in own), None)


def _key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


class IdTable:
    """A row for each user, or for each item."""

    def __init__(self, table: Table, subject: str, visits: Visits) -> None:
        catalog, owner = visits._catalog, f"{subject}_features"
        self.frame = read(table, visits)
        self.id = id_column(self.frame, catalog.id_names[subject])
        if self.id is None:
            self.id = getattr(getattr(table, "index", None), "name", None)
        if self.id is None or self.frame.empty:
            raise ValueError(
                f"{owner} needs rows, with their ids in a column {subject!r} or in a named index. "
                f"Its columns are {list(self.frame.columns)}."
            )
        self.logged = catalog.user_ids if subject == "user" else catalog.item_ids
        self.rows = _ids.rows_of(self.frame[self.id], self.logged, owner, f"{subject}s")
        """For each of the log's ids, its row or -1."""
        catalog.note(_ids.lacking(self.rows, owner, f"{subject}s"))
        self.features: list[Any] = [name for name in self.frame if name != self.id]

    def take(self, name: str, rows: NDArray[np.intp]) -> Any:
        return self.frame[name].array.take(rows)


class PairTable:
    """A row for each pair: of a user and an item, or of their features, such as an author."""

    def __init__(self, table: Table, users: IdTable | None, items: IdTable, visits: Visits) -> None:
        import pandas as pd

        catalog = visits._catalog
        self._frame = read(table, visits)
        # By key: whether it is the user's, and its text for each of the log's users or items.
        keys: dict[str, tuple[bool, list[str]]] = {}
        for side, subject in (users, "user"), (items, "item"):
            logged = catalog.user_ids if subject == "user" else catalog.item_ids
            names = [name for name in catalog.id_names[subject] if name != "id"]
            if (name := id_column(self._frame, names)) is not None:
                keys[name] = subject == "user", logged
            for name in side.features if side else ():
                if side and name in self._frame and name not in keys:
                    own = np.array([*_ids.texts(side.frame[name]), ""], object)
                    keys[name] = subject == "user", own[side.rows].tolist()
        if {of_user for of_user, _ in keys.values()} != {True, False}:
            raise ValueError(
                "pair_features needs a key of the user and one of the item: their ids, or columns "
                f"of their tables. Its columns are {list(self._frame.columns)}."
            )
        self.features: list[Any] = [name for name in self._frame if name not in keys]
        own_keys = [_ids.as_logged(self._frame[key], keys[key][1], "pair_features") for key in keys]
        index = pd.MultiIndex.from_arrays(own_keys)
        if not index.is_unique:
            raise ValueError(f"pair_features lists {index[index.duplicated()][0]} twice.")
        self._sizes = [len(level) + 1 for level in index.levels]
        self._index = pd.Index(
            np.ravel_multi_index([1 + np.asarray(codes, int) for codes in index.codes], self._sizes)
        )
        self._codes = []
        for key, level in zip(keys, index.levels, strict=True):
            codes = 1 + level.get_indexer(pd.Index(keys[key][1]))
            if not codes.any():
                raise ValueError(
                    f"No {key} of pair_features is the log's. They look like {level[0]!r}."
                )
            # The last is for a user who is new in the run.
            self._codes.append((keys[key][0], np.append(codes, 0)))

    def of(self, users: NDArray[np.intp], items: NDArray[np.intp]) -> dict[str, Any]:
        """For pairs of places among the log's ids. One that the table lacks has missing values."""
        import pandas as pd

        codes = [own[users if of_user else items] for of_user, own in self._codes]
        rows = self._index.get_indexer(pd.Index(np.ravel_multi_index(codes, self._sizes)))
        return {name: self._frame[name].array.take(rows, allow_fill=True) for name in self.features}
