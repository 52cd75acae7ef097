"""Measures a Python ranker of 2,000 items, and a reranker of 100,000. It is not a test."""

import time

import numpy as np
import pandas as pd
import psutil

import accordion

USERS, SLATE = 2000, 6


def made_up_log(random, items, visits):
    visit = np.repeat(np.arange(visits), SLATE)
    start = pd.Timestamp("2025-01-01") + pd.to_timedelta(28 * random.random(visits), "D")
    return pd.DataFrame(
        {
            "time": start[visit].floor("s"),
            "user": random.integers(USERS, size=visits)[visit],
            "visit": visit,
            "item": random.permutation(len(visit)) % items,
            "reward": random.random(len(visit)) < 0.1,
        }
    )


def cpu_seconds():
    own = psutil.Process()
    return sum(sum(process.cpu_times()[:2]) for process in [own, *own.children(recursive=True)])


def measure(name, simulator, function, **settings):
    inside = 0.0

    def ranker(visits):
        nonlocal inside
        # The engine's work in answering is not the function's own.
        _ = visits.candidates
        start = time.thread_time()
        scores = function(visits)
        inside += time.thread_time() - start
        return scores

    for run in "first run", "second run":
        inside, cpu, clock = 0.0, cpu_seconds(), time.perf_counter()
        rows = simulator.simulate(accordion.policy(ranker, **settings), users=20_000, days=14)
        cpu, clock = cpu_seconds() - cpu - inside, time.perf_counter() - clock - inside
        visits = rows.visit.nunique()
        print(f"{name}, {run}: {visits / cpu:,.0f} a CPU second, {visits / clock:,.0f} a second")


random = np.random.default_rng(1)
table = random.standard_normal((USERS, 2000), np.float32)
small = accordion.train(made_up_log(random, 2000, 20_000), epochs=1)
measure("2,000 items", small, lambda visits: table[visits.users])
quality = random.standard_normal(100_000, np.float32)
large = accordion.train(made_up_log(random, 100_000, 34_000), epochs=1)
measure("100,000 items, rerank=50", large, lambda visits: quality[visits.candidates], rerank=50)
