"""Models of other libraries, each as a function from a frame of features to a score."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from accordion._visits import Engine

if TYPE_CHECKING:
    import pandas as pd

_METHODS = ("predict_proba", "decision_function", "predict")
_YES_OR_NO = ({"0", "1"}, {"-1", "1"}, {"false", "true"}, {"no", "yes"})


def is_model(value: object) -> bool:
    return any(hasattr(value, method) for method in _METHODS)


def is_onnx(value: object) -> bool:
    return isinstance(value, str | os.PathLike) and os.fspath(value).lower().endswith(".onnx")


def _is(model: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(model, getattr(sys.modules[module], name))


class Predictor:
    """A model with `predict_proba`, `decision_function` or `predict`, or an ONNX file."""

    def __init__(self, model: Any, positive: object) -> None:
        self._model = model
        self._positive = positive
        self._method = next((name for name in _METHODS if hasattr(model, name)), "")
        self.name = os.path.basename(model) if is_onnx(model) else type(model).__name__
        for library in "LightGBM", "XGBoost":
            if _is(model, library.lower(), "Booster"):
                self.name = library
        self.columns = None if is_onnx(model) else _fitted_columns(model)
        classes = getattr(model, "classes_", None)
        self._classes = [] if classes is None else np.asarray(classes).tolist()
        if self._classes:
            self._column(self._classes)

    def _column(self, classes: Sequence[Any]) -> int:
        """The place of the positive class. Among numbers, it is the highest."""
        if self._positive is not None:
            if self._positive in classes:
                return list(classes).index(self._positive)
            if f"column {self._positive}" in classes:
                return list(classes).index(f"column {self._positive}")
        elif not any(isinstance(one, str) for one in classes):
            return int(np.argmax(classes))
        elif (words := [str(one).lower() for one in classes]) and set(words) in _YES_OR_NO:
            return words.index(max(words))
        raise ValueError(
            f"{self.name} has the classes {list(classes)}. Say which is the positive one, as in "
            f"accordion.policy(model, positive={classes[0]!r}, ...)."
        )

    def __call__(self, features: pd.DataFrame, engine: Engine) -> NDArray[np.float64]:
        classes = self._classes
        if is_onnx(self._model):
            predicted, classes = engine.predict(os.fspath(self._model), _matrix(features))
        else:
            predicted = np.asarray(getattr(self._model, self._method)(self._input(features)))
        if classes and self._method == "predict" and predicted.size == len(features):
            if predicted.dtype.kind not in "biuf" or self._positive is not None:
                return np.asarray(predicted.ravel() == classes[self._column(classes)], np.float64)
        scores = predicted.astype(np.float64).reshape(len(features), -1)
        if scores.shape[1] == 1:
            # A margin is for the second of two classes.
            flipped = self._method == "decision_function" and classes and not self._column(classes)
            return -scores[:, 0] if flipped else scores[:, 0]
        return scores[:, self._column(classes or range(scores.shape[1]))]

    def _input(self, features: pd.DataFrame) -> Any:
        model = self._model
        if _is(model, "lightgbm", "Booster") or _is(model, "lightgbm", "LGBMModel"):
            return _with_categories(features, getattr(model, "booster_", model))
        if _is(model, "xgboost", "Booster"):
            matrix = _recoded(features) if self.columns else features.to_numpy()
            return sys.modules["xgboost"].DMatrix(matrix, enable_categorical=True)
        if _is(model, "xgboost", "XGBModel"):
            return _recoded(features) if self.columns else features.to_numpy()
        fitted_on_array = self.columns is None and hasattr(model, "n_features_in_")
        return features.to_numpy() if fitted_on_array else features


def _fitted_columns(model: Any) -> list[str] | None:
    for attribute in ("feature_names_in_", "feature_name", "feature_names_", "feature_names"):
        names = getattr(model, attribute, None)
        names = names() if callable(names) else names
        # LightGBM and CatBoost make names up for an array.
        if names is not None and len(names) and names[0] not in ("Column_0", "0"):
            return list(names)
    return None


def _matrix(features: pd.DataFrame) -> NDArray[np.float32]:
    if texts := _text_columns(features):
        raise ValueError(f"An ONNX model takes numbers, and {texts[0]!r} holds text. Encode it.")
    return np.ascontiguousarray(features.to_numpy("<f4", na_value=np.nan))


def _text_columns(features: pd.DataFrame) -> list[str]:
    import pandas as pd

    def values(column: Any) -> Any:
        return column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column

    return [name for name in features if not pd.api.types.is_numeric_dtype(values(features[name]))]  # type: ignore[misc]


def _with_categories(features: pd.DataFrame, booster: Any) -> pd.DataFrame:
    """LightGBM recodes categories by their values, but only in columns of that type."""
    import pandas as pd

    fitted = len(booster.pandas_categorical or ())
    typed = [name for name in features if isinstance(features[name].dtype, pd.CategoricalDtype)]
    named = booster.params.get("categorical_column", booster.params.get("categorical_feature"))
    places = [
        int(one)
        for one in (named.split(",") if isinstance(named, str) else named or ())
        if one != ""
    ]
    texts = _text_columns(features)
    for guess in ({*texts, *features.columns[places]}, {*texts, *typed}, set(texts)):
        if len(guess) == fitted:
            plain = {name: np.asarray(features[name]) for name in typed if name not in guess}
            return features.assign(**plain).astype(dict.fromkeys(guess, "category"))  # type: ignore[arg-type]
    raise ValueError(
        f"The model was fitted on {fitted} columns of categories, and its tables hold text in "
        f"{texts} and categories in {typed}. Give them the types that they had."
    )


def _recoded(features: pd.DataFrame) -> pd.DataFrame:
    """XGBoost recodes categories by their values from version 3.1 on."""
    import pandas as pd

    texts = [
        name
        for name in _text_columns(features)
        if not isinstance(features[name].dtype, pd.CategoricalDtype)
    ]
    version = tuple(map(int, sys.modules["xgboost"].__version__.split(".")[:2]))
    if texts and version < (3, 1):
        raise ValueError(f"Give {texts[0]!r} the categories that the model was fitted on.")
    return features.astype(dict.fromkeys(texts, "category"))
