"""Saved results, and their live tests, in Python and in the service."""

import pandas as pd
import pytest

import accordion


def test_a_result_loads_again_and_joins_a_track_record(shop, root, tmp_path):
    quality = shop.items.set_index("article_id").quality
    options = {"treatment": {"v2": lambda visits: quality}, "days": 3, "replicates": 2}
    result = shop.simulator.compare(**options)
    loaded = accordion.load_result(result.save(tmp_path / "v2.json"))
    assert (loaded.data, loaded.report, repr(loaded)) == (result.data, result.report, repr(result))
    assert loaded.origin["provenance"] == shop.simulator.description["provenance"]
    assert "v2" in loaded.origin["command"] and loaded.origin["date"] > "2025"
    with pytest.raises(ValueError, match="not a saved result"):
        accordion.load_result(result.save(tmp_path / "v2.html"))
    assert len(accordion.load_result(root / "data/track-record/three.json").arms) == 3

    lift = result.lift.estimate["positive_rate"]
    predictions = {"prediction": [loaded, tmp_path / "v2.json"], "metric": "positive_rate"}
    tests = pd.DataFrame({**predictions, "lift": lift / 5, "se": 0.01})
    found = accordion.backtest(tests)
    assert found.metrics.covered["positive_rate"] == 0 and "prediction 1" in found.report
    again = shop.simulator.compare(**options, metric="positive_rate", track_record=tests)
    assert again.calibrated.estimate["positive_rate"] < lift / 2


def test_the_service_finds_predictions_by_id_and_never_by_path(client, model, root, tmp_path):
    job = client.submit("compare", model=model, treatment="popular", days=1, replicates=2)
    saved = accordion.load_result(job.download("result.json", tmp_path / "v2.json"))
    assert saved["lift"] == job.result["lift"] and saved.origin["model"] == "small.model"
    assert model.id not in saved.report
    client.upload_log(tmp_path / "v2.json")

    def backtest(*names):
        tests = pd.DataFrame({"prediction": names, "metric": "visits", "lift": 0.0, "se": 0.1})
        return client.submit("backtest", track_record=client.upload_log(tests)).result

    assert backtest(job.id, "v2.json")["metrics"]["visits"]["tests"] == 2
    with pytest.raises(accordion.AccordionError, match="neither a finished job"):
        backtest(str(tmp_path / "v2.json"))


def test_a_simulator_is_updated_from_a_frame(shop):
    later = shop.log.assign(time=shop.log.time + 1_200_000, user=shop.log.user + 5)
    with pytest.warns(UserWarning, match="Train afresh"):
        updated = shop.simulator.update(pd.concat([shop.log, later, later.assign(user=99)[:4]]))
    assert updated.description["update"]["new_users"] == 6
    assert updated.description["provenance"]["rows"] == 2 * len(shop.log) + 4
    assert shop.simulator.description["users"] == 60
    assert updated.simulate(days=1).time.min().timestamp() > later.time.max()
