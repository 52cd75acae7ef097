"""One small simulator and one service for all tests, started through the checkout's launcher."""

import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import accordion

ROOT = Path(__file__).resolve().parents[3]
os.environ.setdefault("ACCORDION_LAUNCHER", str(ROOT / "accordion"))


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def client():
    with accordion.serve(flags=["--max-upload=8"]) as client:
        yield client


@pytest.fixture(scope="session")
def model(client):
    return client.upload_model(ROOT / "models/small.model")


@pytest.fixture(scope="session")
def log(client):
    return client.upload_log(ROOT / "data/log.csv.gz")


@pytest.fixture(scope="session")
def shop():
    """A small log on 30 items with a device and seconds, its two tables, and their simulator."""
    random = np.random.default_rng(1)
    users = pd.DataFrame({"user": np.arange(1, 61), "age": random.integers(18, 70, 60)})
    items = pd.DataFrame(
        {
            "article_id": np.arange(1, 31),
            "price": random.uniform(5, 50, 30),
            "quality": random.normal(size=30),
            "genre": np.resize(["news", "sport", "film", "food", "music"], 30),
        }
    )
    shown = np.concatenate([random.choice(30, 4, replace=False) for _ in range(600)])
    visit = np.repeat(np.arange(600), 4)
    log = pd.DataFrame(
        {
            "time": 1_738_000_000 + 2000 * visit,
            "user": random.integers(1, 61, 600)[visit],
            "position": np.tile(np.arange(1, 5), 600),
            "article_id": shown + 1,
            "click": random.random(2400) < 1 / (1 + np.exp(1 - items.quality.to_numpy()[shown])),
            "device": random.choice(["phone", "tv"], 600)[visit],
        }
    ).astype({"click": int})
    log["seconds"] = log.click * random.integers(1, 90, 2400)
    options = {"context": ["device"], "outcomes": ["seconds"], "epochs": 1, "hidden": 4}
    simulator = accordion.train(log, **options)
    return SimpleNamespace(log=log, users=users, items=items, simulator=simulator)
