"""Recommenders, in each form that an experiment takes."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from accordion import _ids
from accordion._features import FeatureRanker, PairFeatures
from accordion._models import is_model, is_onnx
from accordion._tables import Table, is_frame

PolicyLike: TypeAlias = Any
"""A `Policy`, or anything that `policy` takes."""


@dataclass(frozen=True, eq=False)
class Policy:
    """A recommender with its settings. `policy`, `rescore` and `vectors` make one."""

    _spec: str
    _settings: Mapping[str, Any]

    def __repr__(self) -> str:
        plain = (
            f"{key}={value}"
            for key, value in self._settings.items()
            if key not in ("label", "ranker", "learns") and not is_frame(value)
        )
        return f"<{', '.join([self._settings.get('label', self._spec), *plain])}>"


def policy(
    ranker: PolicyLike,
    *,
    name: str | None = None,
    exclude: Literal["seen", "liked"] | None = None,
    rerank: int | None = None,
    fitted_until: str | datetime.date | None = None,
    user_features: Table | None = None,
    item_features: Table | None = None,
    pair_features: PairFeatures | None = None,
    columns: Sequence[str] | None = None,
    positive: object = None,
    **settings: Any,
) -> Policy:
    """Give a recommender its settings. One that needs none can be an arm as it is.

    Args:
        ranker: A function from `Visits` to scores or `slates`, which learns if it has a method
            `retrain`; a model with `predict_proba`, `decision_function` or `predict`, or the
            path of an ONNX model over features; a frame of `user`, `item` and `score`
            or `rank`; the `Path` of such a table or of an ONNX model; or a spec such as "popular".
            But for a spec, the top items are shown, best first. An item with no row, or with NaN
            from a function, is not shown. A user with no score keeps the logged recommender.
        name: What reports call it.
        exclude: Leave out what the user has seen, or has liked, in the log or in the run.
        rerank: Choose among this many candidates, drawn from the logged recommender.
        fitted_until: The ranker used no row from this date on, so those rows can test it.
        user_features: For a model: a row for each user, with the ids in a column `user`.
        item_features: For a model: a row for each item, with the ids in a column `item`.
        pair_features: For a model: a table keyed by a column of the user and one of the item, or
            a function from `Visits` to a dict of features for `visits.candidates`.
        columns: The model's features, in order. By default those that it was fitted on.
        positive: A classifier's positive class, if its labels are text.
        settings: Any other, such as `epsilon=0.1` or `share=0.5`.
    """
    settings |= {"name": name, "exclude": exclude, "rerank": rerank, "fitted_until": fitted_until}
    given = {key: value for key, value in settings.items() if value is not None}
    tables = user_features, item_features, pair_features
    has_features = any(one is not None for one in (*tables, columns, positive))
    if predicts(ranker) or (is_onnx(ranker) and has_features):
        function = FeatureRanker(ranker, tables, columns, positive)
        return Policy("python", {"ranker": function, "label": function.predictor.name, **given})
    if has_features:
        raise TypeError(f"Features are for a model with predict, not a {type(ranker).__name__}.")
    if isinstance(ranker, Policy):
        return Policy(ranker._spec, {**ranker._settings, **given})
    if isinstance(ranker, os.PathLike) or _is_file_name(ranker):
        return Policy("onnx" if is_onnx(ranker) else "rank", {"file": ranker, **given})
    if isinstance(ranker, str):
        return Policy(ranker, given)
    if is_frame(ranker):
        return Policy("rank", {"file": ranker, "label": "table", **given})
    if callable(ranker):
        label = getattr(ranker, "__name__", type(ranker).__name__)
        learns = {"learns": "true"} if hasattr(ranker, "retrain") else {}
        return Policy("python", {"ranker": ranker, "label": label, **learns, **given})
    if hasattr(ranker, "item_factors"):
        raise TypeError(
            "Factors need the ids of their rows, as in accordion.vectors(model.user_factors, "
            "model.item_factors, users=user_ids, items=item_ids)."
        )
    raise TypeError(
        f"A {type(ranker).__name__} is not a recommender. Give a function, a model, a frame of "
        'scores, or a spec such as "popular".'
    )


def predicts(value: object) -> bool:
    """Whether it is a model, which needs tables of features."""
    learns = callable(value) and hasattr(value, "retrain")
    return not is_frame(value) and is_model(value) and not learns


def _is_file_name(value: object) -> bool:
    return isinstance(value, str) and "." in value and "=" not in value


def rescore(
    candidates: Table | None = None,
    *,
    by: str,
    temperature: float | None = None,
    **settings: Any,
) -> Policy:
    """Show the top of each logged request's candidates by another score.

    The shown rows are those that the simulator was trained on, or else a method's `log`.

    Args:
        candidates: The request, the item, production's score and other scores, with a row for each
            candidate or a row of lists for each request. With none, the shown rows are reordered.
        by: A column, or a blend such as "click + 0.3 * watch".
        temperature: Draw by a softmax, on the scores' own scale.
        settings: As for `policy`, or the value of a weight that the blend names.
    """
    own = {"file": candidates, "by": by, "temperature": temperature, "label": by}
    given = {key: value for key, value in own.items() if value is not None}
    return policy(Policy("rescore", given), **settings)


def vectors(
    user_factors: ArrayLike,
    item_factors: ArrayLike,
    *,
    users: ArrayLike,
    items: ArrayLike,
    **settings: Any,
) -> Policy:
    """Show the top items by dot product, as for the factors of `implicit`.

    Args:
        user_factors: [users, rank].
        item_factors: [items, rank].
        users: The id of each row of `user_factors`.
        items: The id of each row of `item_factors`.
        settings: As for `policy`.
    """
    tables = {
        "users": _factor_table("user", users, user_factors),
        "items": _factor_table("item", items, item_factors),
    }
    return policy(Policy("vectors", {**tables, "label": "vectors"}), **settings)


def _factor_table(subject: str, ids: ArrayLike, factors: ArrayLike) -> pa.Table:
    matrix = np.asarray(factors, np.float32)
    names = _ids.texts(np.asarray(ids))
    if matrix.ndim != 2 or len(matrix) != len(names):
        raise ValueError(
            f"{subject}_factors needs a row for each of the {len(names)} {subject}s, "
            f"but its shape is {matrix.shape}."
        )
    return pa.table({subject: names} | {f"f{k}": column for k, column in enumerate(matrix.T)})
