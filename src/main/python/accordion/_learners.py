"""The rankers of one command, by the numbers under which the engine asks for them."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from accordion import _ids
from accordion._policy import Policy
from accordion._visits import Catalog, Ranker


@dataclass(frozen=True)
class _State:
    serving: Ranker
    learner: Any
    rows: tuple[pa.Table, ...] = ()


class Rankers:
    """Each run of a learner gets a copy of its own, and each retraining a new number."""

    def __init__(self, given: Sequence[Ranker], keeps_stages: bool) -> None:
        self._states = {number: _State(one, one) for number, one in enumerate(given)}
        self._numbers = itertools.count(len(given))
        # A query plays every stage's ranker again after the run that taught it.
        self._keeps_stages = keeps_stages

    def __getitem__(self, number: int) -> Ranker:
        return self._states[number].serving

    def _add(self, state: _State) -> int:
        number = next(self._numbers)
        self._states[number] = state
        return number

    def begin(self, number: int) -> int:
        learner = _copied(self._states[number].learner)
        return self._add(_State(learner, learner))

    def end(self, number: int) -> None:
        if not self._keeps_stages:
            del self._states[number]

    def retrain(self, number: int, stream: bytes, catalog: Catalog) -> int:
        state = self._states[number]
        self.end(number)
        state = replace(state, rows=(*state.rows, pa.ipc.open_stream(stream).read_all()))
        learner = _copied(state.learner) if self._keeps_stages else state.learner
        returned = learner.retrain(_feedback(state.rows, catalog))
        if isinstance(returned, Policy):
            if set(returned._settings) - {"ranker", "label", "learns"}:
                raise TypeError(
                    "retrain must return a function or a model's policy, with no settings. "
                    "Those of the learner go on holding."
                )
            returned = returned._settings.get("ranker", returned)
        serving = learner if returned is None else returned
        if not callable(serving):
            raise TypeError(
                f"retrain must return a ranker, not a {type(returned).__name__}. For a model, "
                "return accordion.policy(model, item_features=items)."
            )
        return self._add(
            _State(serving, serving if hasattr(serving, "retrain") else learner, state.rows)
        )


def _copied(learner: Any) -> Any:
    try:
        return copy.deepcopy(learner)
    except (TypeError, copy.Error) as error:
        raise TypeError(
            f"Each run needs its own {type(learner).__name__}, which cannot be copied: {error}"
        ) from error


def _feedback(tables: Sequence[pa.Table], catalog: Catalog) -> Any:
    """In order of time, with ids as `Visits` has them."""
    import pandas as pd

    frame = pa.concat_tables(tables).to_pandas()
    for name, integers in ("user", catalog.integer_users), ("item", catalog.items.dtype != object):
        codes, ids = pd.factorize(frame[name])
        frame[name] = _ids.typed(list(ids), integers)[codes]
    return frame.sort_values("time", kind="stable", ignore_index=True)
