"""Models of other libraries as rankers: each must show what it predicts to be best."""

import catboost
import lightgbm
import numpy as np
import pandas as pd
import pytest
import skl2onnx
import xgboost
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC

import accordion


@pytest.fixture(scope="module")
def rows(shop):
    return shop.log.merge(shop.users).merge(shop.items)


def shown(simulator, model, **tables):
    return set(simulator.simulate(accordion.policy(model, **tables), days=3).item.astype(int))


def best(shop, scores):
    top = np.sort(scores)[-5:]
    assert top[0] < top[1]
    return set(shop.items.article_id[scores > top[0]])


@pytest.mark.parametrize("kind", [LogisticRegression, LinearSVC])
def test_text_labels_need_their_positive_class(shop, rows, kind):
    model = kind().fit(rows[["quality"]], rows.click.map({1: "click", 0: "no_click"}))
    with pytest.raises(ValueError, match="positive="):
        accordion.policy(model, item_features=shop.items)
    found = shown(shop.simulator, model, item_features=shop.items, positive="click")
    assert found == best(shop, shop.items.quality)


def test_unnamed_columns_are_not_ordered_in_silence(shop, rows):
    features = rows[["quality", "price", "age"]]
    model = LogisticRegression(max_iter=999).fit(features.to_numpy(), rows.click)
    tables = {"user_features": shop.users, "item_features": shop.items.drop(columns="genre")}
    with pytest.warns(UserWarning, match=r"\['age', 'price', 'quality'\] in that order"):
        shown(shop.simulator, model, **tables)
    scores = model.decision_function(shop.items.assign(age=40)[features.columns].to_numpy())
    assert shown(shop.simulator, model, **tables, columns=features.columns) == best(shop, scores)


def test_ids_are_aligned_whatever_their_type(shop, rows, tmp_path):
    model = LogisticRegression().fit(rows[["age", "quality"]], rows.click)
    expected = best(shop, shop.items.quality)
    floats = shop.users.astype({"user": float})
    assert shown(shop.simulator, model, user_features=floats, item_features=shop.items) == expected
    with pytest.raises(ValueError, match="none of the log's users"):
        others = shop.users.assign(user=shop.users.user + 100)
        shown(shop.simulator, model, user_features=others, item_features=shop.items)
    with pytest.warns(UserWarning, match=r"30 of the log's 60 users \(50.0%\)"):
        shown(shop.simulator, model, user_features=shop.users[:30], item_features=shop.items)

    def padded(frame):
        return frame.assign(article_id=frame.article_id.map("{:03}".format))

    simulator = accordion.train(padded(shop.log[:400]), epochs=1, hidden=4)
    padded(shop.items).to_csv(tmp_path / "items.csv", sep=";", decimal=",", index=False)
    for items in shop.items, tmp_path / "items.csv":
        assert shown(simulator, model, user_features=shop.users, item_features=items) == expected


def test_boosted_trees_of_three_libraries_read_categories(shop, rows):
    columns = ["genre", "price", "quality"]
    # The table has text, in another order than the categories of the fit.
    kinds = {"genre": pd.CategoricalDtype(sorted(set(rows.genre), reverse=True))}
    known, every = rows[columns].astype(kinds), shop.items[columns].astype(kinds)
    target = rows.quality + rows.genre.map({"news": 3, "film": -3}).fillna(0)

    def matrix(frame, label=None):
        return xgboost.DMatrix(frame, label, enable_categorical=True)

    booster = xgboost.train({"nthread": 1}, matrix(known, target), 30)
    trees = {"verbose": -1, "num_threads": 1}
    quiet = {"verbose": 0, "allow_writing_files": False, "thread_count": 1, "iterations": 60}
    models = [
        xgboost.XGBRegressor(enable_categorical=True, n_jobs=1).fit(known, target),
        lightgbm.train(trees, lightgbm.Dataset(known, target)),
        lightgbm.LGBMRegressor(**trees).fit(known, target),
        catboost.CatBoost(quiet).fit(catboost.Pool(known, target, ["genre"])),
    ]
    expected = [(one, one.predict(every)) for one in models]
    classifier = catboost.CatBoostClassifier(**quiet).fit(known, rows.click, ["genre"])
    expected.append((classifier, classifier.predict_proba(every)[:, 1]))
    for model, scores in [*expected, (booster, booster.predict(matrix(every)))]:
        assert shown(shop.simulator, model, item_features=shop.items) == best(shop, scores)


@pytest.mark.parametrize("zipmap", [True, False])
def test_an_onnx_model_takes_a_matrix_of_features(shop, rows, tmp_path, zipmap):
    matrix = rows[["price", "quality"]].to_numpy(np.float32)
    model, file = LogisticRegression().fit(matrix, rows.click), tmp_path / "model.onnx"
    graph = skl2onnx.to_onnx(model, matrix[:1], options={"zipmap": zipmap}, target_opset=15)
    file.write_bytes(graph.SerializeToString())
    with pytest.raises(ValueError, match="columns="):
        accordion.policy(file, item_features=shop.items)
    scores = model.decision_function(shop.items[["price", "quality"]].to_numpy())
    found = shown(shop.simulator, file, item_features=shop.items, columns=["price", "quality"])
    assert found == best(shop, scores)


class Recording:
    feature_names_in_ = ("user", "article_id", "genre", "fond", "seen", "device")

    def __init__(self):
        self.frames = []

    def predict(self, pairs):
        self.frames.append(pairs.copy())
        return -pairs.seen


def test_pair_features_come_from_a_table_or_a_function(shop, rows):
    genre = shop.items.set_index("article_id").genre
    tables = {"user_features": shop.users, "item_features": shop.items, "rerank": 8}
    table = rows.groupby(["user", "genre"]).click.agg(fond="mean", seen="size")[1:]
    fixed, moving = Recording(), Recording()
    shown(shop.simulator, fixed, pair_features=table, **tables)
    asked = pd.concat(fixed.frames, ignore_index=True)
    expected = asked[["user", "genre"]].join(table, on=["user", "genre"])
    pd.testing.assert_frame_equal(asked[list(expected)], expected, check_dtype=False)
    assert set(asked.device) == {"phone", "tv"}

    def counters(visits):
        return {"seen": visits.count(genre), "fond": visits.days}

    shown(shop.simulator, moving, pair_features=counters, **tables)
    asked = pd.concat(moving.frames, ignore_index=True)
    logged = table.seen.reindex(pd.MultiIndex.from_frame(asked[["user", "genre"]])).to_numpy()
    first = asked.fond == asked.groupby("user").fond.transform("min")
    short = asked.user.map(shop.log.user.value_counts()) <= 48
    assert (asked.seen == logged)[first & short & ~np.isnan(logged)].all()
    assert (asked.seen > logged)[~first & short].mean() > 0.4
