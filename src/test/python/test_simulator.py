"""The API that needs no service: from a frame and a ranker to a result."""

import gc
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import accordion

QUICK = {"days": 8, "users": 200, "replicates": 2}


@pytest.fixture(scope="module")
def frame(root):
    rows = pd.read_csv(root / "data/log.csv.gz", nrows=6000)
    # As in most frames, the ids are integers.
    return rows.assign(**{key: rows[key].str[5:].astype(int) for key in ("user", "item")})


@pytest.fixture(scope="module")
def simulator(frame):
    return accordion.train(frame, until=pd.Timestamp("2025-04-14"), epochs=1, hidden=4)


@pytest.fixture(scope="module")
def factors(frame):
    """Small integers, so that every way to add them gives the same score."""
    random = np.random.default_rng(1)
    return [
        pd.DataFrame(random.integers(-9, 10, (len(ids), 2)), pd.Index(ids, name=key), columns)
        for key, columns in (("user", ["u1", "u2"]), ("item", ["i1", "i2"]))
        for ids in [frame[key].unique()]
    ]


def rows_of(simulator, ranker):
    rows = simulator.simulate(accordion.policy(ranker, name="mine"), days=14)
    return rows.sort_values(["visit", "position"], ignore_index=True)


def test_every_form_of_one_ranker_gives_the_same_rows(simulator, factors):
    users, items = factors
    table = pd.DataFrame(users.to_numpy() @ items.to_numpy().T, users.index, items.index)
    calls = []

    def function(visits):
        calls.append((len(visits), threading.current_thread()))
        return table.loc[visits.users, visits.items]

    class Model:
        feature_names_in_ = np.array(["i1", "u1", "u2", "i2"])

        def predict(self, pairs):
            assert list(pairs) == list(self.feature_names_in_)
            return pairs.u1 * pairs.i1 + pairs.u2 * pairs.i2

    scores = table.stack().rename("score").reset_index()
    expected = rows_of(simulator, scores)
    assert len(expected) > 500
    for ranker in (
        function,
        pa.Table.from_pandas(scores),
        accordion.policy(Model(), user_features=users, item_features=items),
        accordion.vectors(users, items, users=users.index, items=items.index),
    ):
        pd.testing.assert_frame_equal(rows_of(simulator, ranker), expected)
    assert max(size for size, _ in calls) > 1
    assert {thread for _, thread in calls} == {threading.current_thread()}


def test_a_function_sees_histories_and_the_logged_scores(simulator):
    def unliked(visits):
        scores = visits.logged_scores().copy()
        rows, places = np.nonzero(visits.liked >= 0)
        scores[rows, visits.liked[rows, places]] = np.nan
        assert ((0 <= visits.days) & (visits.days < 14)).all()
        return scores

    rows = rows_of(simulator, unliked)
    earlier = rows.groupby(["user", "item"], observed=True).reward.cumsum() - rows.reward
    assert rows.reward.sum() > 20 and (earlier == 0).all()
    # The top item is certain, unless it ties with others.
    assert np.allclose(1 / rows.propensity, np.round(1 / rows.propensity))


def test_an_exception_in_the_function_comes_back_as_itself(simulator):
    mine = KeyError("mine")

    def failing(visits):
        raise mine

    with pytest.raises(KeyError) as caught:
        simulator.compare(treatment=failing, **QUICK)
    assert caught.value is mine
    with pytest.raises(ValueError, match=r"len\(visits.items\)"):
        simulator.simulate(lambda visits: np.zeros((len(visits), 3)), days=1)
    with pytest.raises(accordion.AccordionError, match="no policy 'best'"):
        simulator.simulate("best")
    with pytest.raises(accordion.AccordionError, match="dayz="):
        simulator.simulate(dayz=1)


def test_a_comparison_gives_frames_and_a_report(simulator, frame, tmp_path):
    def by_id(visits):
        return visits.items

    result = simulator.compare(
        treatment=[by_id, accordion.policy("popular", exclude="liked", name="<fresh>")],
        metric="retention",
        segment="activity",
        held_out=frame,
        **QUICK,
    )
    assert list(result.arms) == ["by_id", "<fresh>"]
    assert list(result.lift) == ["estimate", "low", "high"]
    assert result.lift.loc["retention"].to_dict() == result["lift"]["retention"]
    assert result.means.loc["coverage", "treatment"] == 6 / simulator.description["items"]
    assert result.by_week.index.unique("week").tolist() == [1, 2]
    assert set(result.segments.index.unique("segment")) == {"low", "medium", "high"}
    assert result.retention_curve.shape == (2, 2)
    assert "<fresh>" in repr(result) and "<fresh>" not in result._repr_html_()
    report = result.save(tmp_path / "report.html").read_text()
    assert "simulator.compare(" in report and "hidden causes" in report


def test_a_reranker_is_replayed_on_held_out_rows(simulator, frame):
    def tied(visits):
        return np.zeros(len(visits.items))

    def silent(visits):
        return np.full(len(visits.items), np.nan)

    rankers = [accordion.policy(one, rerank=12, name=one.__name__) for one in (tied, silent)]
    result = simulator.compare(treatment=[*rankers, "random"], held_out=frame, **QUICK)
    assert list(result.replay) == ["estimate", "low", "high", "predicted"]
    assert result.replay.loc["positives", "estimate"] == pytest.approx(0, abs=1e-9)
    assert result.unscored_users == 0 and "of 12" in repr(result)
    assert result.arms["silent"].unscored_users > 0
    assert result.arms["silent"].lift.loc["positives", "estimate"] == pytest.approx(0, abs=1e-9)
    assert result.arms["random"].replay.empty
    assert "rerank=N" in result.arms["random"].replay_note
    totals = simulator.evaluate(frame).totals.loc["positives"]
    later = frame["time"] >= "2025-04-14"
    known = frame["user"].isin(frame.loc[~later, "user"])
    assert totals["observed"] == frame.loc[later & known, "reward"].sum()
    assert 0 < totals["low"] < totals["estimate"] < totals["high"]


def test_a_saved_simulator_sweeps_answers_and_is_evaluated(simulator, frame, tmp_path):
    loaded = accordion.load(simulator.save(tmp_path / "my.model"))
    assert repr(loaded) == repr(simulator)
    sweep = loaded.sweep(lambda visits: visits.items, "epsilon", [0, 1], **QUICK)
    assert sweep.differences.loc[sweep.leader, "estimate"] == 0
    assert sweep.means.loc[(1.0, "visits"), "estimate"] > 0
    assert set(loaded.evaluate(frame).verdict.grade) <= {"good", "caution", "bad"}
    with pytest.warns(UserWarning, match="No policy can change"):
        assert len(loaded.query(no_visit=True, within=7, samples=10)) == loaded.description["users"]
    assert 0 < loaded.query(user=1, hit=[43, 51], within=14).estimate[0] < 1
    folder = Path(loaded._file).parent
    del loaded
    gc.collect()
    assert not folder.exists()


def test_frames_of_features_outcomes_and_new_items_reach_a_comparison(root):
    log = pd.read_csv(root / "data/log.csv.gz")
    log["seconds"], log["user"] = 30.0 * log.reward, log.user.factorize()[0]
    # A hundred users join one after another.
    log = log[log.time.rank(pct=True) > log.user / 100]
    ids = [*log.item.unique(), "unseen"]
    items = pd.DataFrame({"price": np.linspace(1, 2, len(ids))}, pd.Index(ids, name="item"))
    with pytest.warns(UserWarning, match="unseen"):
        simulator = accordion.train(log, item_features=items, outcomes=["seconds"], epochs=1)
    assert simulator.description["new_items"] == 1
    users = set()

    def ranker(visits):
        users.update(visits.users)
        return np.arange(len(visits.items))

    # Positives are counted by their chances and seconds as drawn, so the two agree only on average.
    lift = simulator.compare(treatment=ranker, days=3, replicates=100, arrivals=True).lift
    assert {str(user)[:4] for user in users - set(log.user)} == {"new-"}
    assert lift.estimate["seconds"] == pytest.approx(lift.estimate["positives"], abs=0.01)
