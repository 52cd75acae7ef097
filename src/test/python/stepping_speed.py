"""Visits a second through the vector environment, for several batch sizes."""

import time
from pathlib import Path

import numpy as np

import accordion
from accordion.gym import VectorVisitEnv

ROOT = Path(__file__).resolve().parents[3]
SECONDS = 4


def speed(env):
    """Steps that only reset a seat are timed but not counted."""
    random = np.random.default_rng(1)
    observation, _ = env.reset(seed=1)
    visits, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SECONDS:
        visits += np.count_nonzero(observation["slots"])
        observation, *_ = env.step(random.integers(len(env.items), size=env.action_space.shape))
    return visits / elapsed


def main():
    with accordion.serve(launcher=ROOT / "accordion") as client:
        model = client.upload_model(ROOT / "models/small.model")
        for num_envs in (1024, 64, 1):
            env = VectorVisitEnv(client, model, num_envs, days=28)
            speed(env)  # Lets the JIT compile.
            print(f"{num_envs:5d} environments: {speed(env):9,.0f} visits a second")
            env.close()


if __name__ == "__main__":
    main()
