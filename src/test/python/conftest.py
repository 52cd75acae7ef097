"""One service for all tests, started through the checkout's launcher."""

import os
from pathlib import Path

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
