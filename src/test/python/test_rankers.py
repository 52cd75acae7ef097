"""What a ranker in Python sees, what it may return, and how it learns."""

import copy
import pickle
import threading
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pytest

import accordion


def rows_of(simulator, ranker, **settings):
    rows = simulator.simulate(accordion.policy(ranker, name="mine", **settings), days=7)
    rows = rows.astype({"user": int, "item": int})
    return rows.sort_values(["time", "visit", "position"], ignore_index=True)


@pytest.fixture(scope="module")
def quality(shop):
    return shop.items.set_index("article_id").quality


@pytest.mark.parametrize("rerank", [8, 50])
def test_every_shape_of_one_answer_gives_the_same_rows(shop, quality, rerank):
    def own(visits):
        return quality[visits.items].to_numpy()[visits.candidates]

    def chosen(visits):
        order = np.argsort(-own(visits))[:, :4]
        return accordion.slates(np.take_along_axis(visits.candidates, order, 1))

    def frame(visits):
        users = pd.unique(visits.users)[::-1]
        return pd.DataFrame([quality.sort_values()] * len(users), users)

    expected = rows_of(shop.simulator, lambda visits: quality[visits.items].values, rerank=rerank)
    assert len(expected) > 500
    for ranker in (
        own,
        chosen,
        frame,
        lambda visits: quality,
        lambda visits: quality.sort_values(),
        lambda visits: quality.set_axis(quality.index.astype(float)),
        lambda visits: 1.7e9 + own(visits),
        lambda visits: 1 / (1 + np.exp(-20 - quality)),
        lambda visits: 2**60 + quality.rank().astype(int),
    ):
        pd.testing.assert_frame_equal(rows_of(shop.simulator, ranker, rerank=rerank), expected)


def test_a_ranker_sees_the_log_and_then_the_run(shop):
    seen, genre = [], shop.items.set_index("article_id").genre

    def watching(visits):
        counts = visits.count(genre), visits.count(genre, of="seconds")
        past = visits.history
        for at, user in enumerate(visits.users):
            known = past.items[at] >= 0
            columns = {
                "item": visits.items[past.items[at]],
                "reward": past.rewards[at],
                "seconds": past.outcomes["seconds"][at],
                "time": past.times[at],
            }
            offered = visits.items[visits.candidates[at]]
            row = user, visits.time[at], pd.DataFrame(columns)[known], offered
            seen.append((*row, [one[at] for one in counts]))
        assert set(visits.context["device"]) <= {"phone", "tv"}
        assert (visits.slots == 4).all() and (visits.source == "logged").all()
        return visits.random.random(visits.candidates.shape)

    run = rows_of(shop.simulator, watching, rerank=6)
    log = shop.log.rename(columns={"article_id": "item", "click": "reward"})
    every = pd.concat([log.assign(time=pd.to_datetime(log.time, unit="s")), run])
    every["time"] = pd.to_datetime(every.time, utc=True)
    assert len(seen) == run.visit.nunique()
    for user, time, history, offered, (count, seconds) in seen[::5]:
        own = every[every.user == user]
        before = own[own.time < pd.Timestamp(time, tz="UTC") - pd.Timedelta("1s")].tail(64)
        columns = ["item", "reward", "seconds"]
        np.testing.assert_allclose(history[columns], before[columns])
        late = history.time.to_numpy() - before.time.dt.tz_localize(None).to_numpy()
        assert (abs(late) <= np.timedelta64(1, "s")).all()
        by_genre = before.groupby(genre[before.item].to_numpy()).seconds.agg(["size", "sum"])
        expected = by_genre.reindex(genre[offered], fill_value=0)
        np.testing.assert_allclose([count, seconds], expected.T, rtol=1e-5)
        slate = own[abs(own.time - pd.Timestamp(time, tz="UTC")) < pd.Timedelta("1s")]
        assert len(slate) == 4 and set(slate.item) <= set(offered)
    pd.testing.assert_frame_equal(rows_of(shop.simulator, watching, rerank=6), run)


def test_a_rule_of_diversity_holds_in_every_slate(shop, quality):
    genre = shop.items.set_index("article_id").genre

    def diverse(visits):
        slates = []
        for places in visits.candidates:
            ids = visits.items[places]
            ranked = pd.Series(places, genre[ids]).iloc[np.argsort(-quality[ids].to_numpy())]
            slates.append(ranked[~ranked.index.duplicated()].to_numpy()[:4])
        return accordion.slates(slates)

    rows = rows_of(shop.simulator, diverse, rerank=10)
    genres = rows.groupby("visit").item.agg(lambda ids: genre[ids].nunique() - len(ids))
    assert len(genres) > 100 and (genres == 0).all()


def test_what_is_ambiguous_or_impossible_is_refused(shop):
    def each(places):
        return lambda visits: accordion.slates([places] * len(visits))

    for ranker, words in (
        (each([1, 1]), "twice"),
        (each([30]), "not ids"),
        (each([0.5]), "integers"),
    ):
        with pytest.raises((ValueError, TypeError), match=words):
            shop.simulator.simulate(ranker, days=1)
    with pytest.raises(accordion.AccordionError, match="not among its visit's candidates"):
        shop.simulator.simulate(accordion.policy(each([0, 1, 2, 3]), rerank=5), days=1)
    with pytest.raises(ValueError, match="none of the log's items"):
        shop.simulator.simulate(lambda visits: pd.Series({"a": 1, "b": 2}), days=1)


class Popular:
    """Draws in proportion to positives, as the engine's policy of that name does."""

    def __init__(self, counts):
        self.logged = self.counts = counts
        self.lessons = 0

    def __call__(self, visits):
        noise = visits.random.gumbel(size=(len(visits), len(visits.items)))
        return np.log(self.counts[visits.items].to_numpy() + 1e-3) + noise

    def retrain(self, feedback):
        self.lessons += 1
        Popular.calls.append((self.lessons, feedback))
        self.counts = self.logged.add(feedback.groupby("item").reward.sum(), fill_value=0)
        return self


def test_a_learner_that_copies_popular_gives_its_result(shop):
    Popular.calls = []
    learner = Popular(shop.log.groupby("article_id").click.sum())
    options = {"days": 12, "users": 1500, "replicates": 2, "retrain": (2, 4), "premium": (0, 0)}
    result = shop.simulator.compare("popular", learner, **options)
    assert result.lift.estimate["positive_rate"] == pytest.approx(0, abs=0.015)
    assert learner.lessons == 0 and {lessons for lessons, _ in Popular.calls} == {1, 2, 3}
    for lessons, feedback in Popular.calls:
        days = (feedback.time.max() - feedback.time.min()) / pd.Timedelta("1D")
        assert days == pytest.approx(4 * lessons - 2, abs=0.1)
    assert list(feedback) == list(shop.simulator.simulate(days=1))

    def frozen(visits):
        return learner(visits)

    with pytest.warns(UserWarning, match="retrain= does nothing"):
        shop.simulator.simulate(frozen, days=1, retrain=2)
    still = shop.simulator.compare("popular", frozen, **options)
    assert still.lift.estimate["positive_rate"] < -0.04


def test_a_learner_may_hand_over_to_another_ranker(shop, quality):
    class Late:
        def __call__(self, visits):
            return -quality

        def retrain(self, feedback):
            return lambda visits: quality

    rows = rows_of(shop.simulator, Late())
    late = rows.time > pd.Timestamp(shop.simulator.description["provenance"]["end"]) + pd.Timedelta(
        "3D"
    )
    assert set(rows.item[late]) == set(quality.nlargest(4).index)
    assert set(rows.item[~late]) == set(quality.nsmallest(4).index)
    best = shop.simulator.query(user=1, policy=Late(), hit=[quality.idxmax()], within=14)
    assert best.estimate[0] > 0.5
    locked = Late()
    locked.lock = threading.Lock()
    with pytest.raises(TypeError, match="cannot be copied"):
        shop.simulator.simulate(locked, days=1)


def test_a_verdict_has_guardrails_and_speaks_of_keywords(shop, quality):
    options = {"days": 8, "users": 400, "replicates": 2}
    with pytest.warns(UserWarning, match="29 of the log's 30 items"):
        result = shop.simulator.compare(
            treatment=lambda visits: quality[:-1],
            guardrail=["repeat_rate:0.05"],
            detect=0.02,
            **options,
        )
    assert result.guardrails.state.tolist() == ["broken"]
    assert "29 of the log" in result.report and "premium=LOW,HIGH" in result.report
    assert not any("--" in reason for reason in result.reasons)
    sweep = shop.simulator.sweep(
        lambda visits: quality,
        "epsilon",
        [0, 1],
        metric="seconds",
        guardrail="repeat_rate:0.05",
        **options,
    )
    assert sweep["metric"] == "seconds" and sweep.guardrails.state[0.0, "repeat_rate"] == "broken"
    with pytest.raises(accordion.AccordionError, match="of the log frame") as caught:
        accordion.train(shop.log.drop(columns="time"))
    assert "time=" in str(caught.value) and "--" not in str(caught.value)


def test_ordinary_objects_are_taken(shop, quality, tmp_path):
    log = shop.log
    odd = log.assign(
        mixed=[1, "a", {"b": 2}, None] * 600,
        key=[uuid.uuid4() for _ in range(len(log))],
        period=pd.Period("2025-01"),
        band=pd.cut(log.seconds, 3),
        wait=pd.Timedelta("1s"),
        number=1j,
        empty=[{}] * len(log),
        raw=b"\xff",
        nested=[[[1], [2]]] * len(log),
    )
    lazy = pl.from_pandas(log).with_columns(pl.Series("thing", [object()] * len(log))).lazy()
    later = log.assign(time=log.time + 1_200_000)
    expected = shop.simulator.evaluate(later)["selection"]
    assert shop.simulator.evaluate(odd.assign(time=later.time))["selection"] == expected
    assert (
        shop.simulator.evaluate(lazy.with_columns(pl.col("time") + 1_200_000))["selection"]
        == expected
    )

    scores = pl.LazyFrame({"item": quality.index.to_numpy(), "score": quality.to_numpy()})
    rows = rows_of(shop.simulator, scores)
    for other in (
        copy.copy(shop.simulator),
        copy.deepcopy(shop.simulator),
        pickle.loads(pickle.dumps(shop.simulator)),
    ):
        assert other._file != shop.simulator._file
        pd.testing.assert_frame_equal(rows_of(other, lambda visits: quality), rows)
    assert (shop.simulator.export(tmp_path / "onnx") / "response.onnx").exists()
    shared = shop.simulator.export(tmp_path / "m.model", to="accordion", without_users=True)
    assert accordion.load(shared).description["without_users"]
