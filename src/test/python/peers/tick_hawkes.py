"""Fits exponential Hawkes models with tick, and writes them as Accordion's JSON.

Usage: pip install tick numpydoc six pandas scikit-learn
       python tick_hawkes.py TRAIN.jsonl.gz FOLDER

tick does not learn the decay, so this writes one model for each decay of a grid and each of
tick's two objectives. Score them with `accordion evaluate MODEL.json TEST.jsonl.gz`.
"""

import gzip
import json
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tick.hawkes import HawkesADM4, HawkesExpKern

DECAYS = (0.5, 1.0, 2.0, 2.5, 3.0, 4.0, 6.0)
# A base rate of exactly zero would give some held-out event no likelihood at all.
LEAST_RATE = 1e-5


def read(path: str) -> list[list[NDArray[np.float64]]]:
    """For each sequence, the times of each type."""
    with gzip.open(path, "rt") as lines:
        rows = [json.loads(line) for line in lines]
    return [
        [
            np.array(row["time_since_start"])[np.array(row["type_event"]) == kind]
            for kind in range(row["dim_process"])
        ]
        for row in rows
    ]


def main(train: str, folder: str) -> None:
    events = read(train)
    for decay in DECAYS:
        learners = {
            "least-squares": HawkesExpKern(decay, penalty="none", max_iter=1000),
            # Maximum likelihood by EM, with next to no penalty. HawkesExpKern's own likelihood
            # solver steps to negative rates on this data and stops.
            "likelihood": HawkesADM4(decay, C=1e9, rho=1e-3, max_iter=100),
        }
        for objective, learner in learners.items():
            learner.fit(events)
            model = {
                "mu": np.maximum(learner.baseline, LEAST_RATE).tolist(),
                "alpha": (decay * np.maximum(learner.adjacency, 0)).tolist(),
                "beta": np.full_like(learner.adjacency, decay).tolist(),
            }
            Path(folder, f"{objective}-{decay}.json").write_text(json.dumps(model))


if __name__ == "__main__":
    main(*sys.argv[1:])
