"""Measures a Python function as a ranker over 2,000 items. It is not a test."""

import time

import numpy as np
import pandas as pd
import psutil

import accordion

USERS, ITEMS, SLATE, VISITS = 2000, 2000, 6, 20_000


def made_up_log(random):
    visit = np.repeat(np.arange(VISITS), SLATE)
    start = pd.Timestamp("2025-01-01") + pd.to_timedelta(28 * random.random(VISITS), "D")
    return pd.DataFrame(
        {
            "time": start[visit].floor("s"),
            "user": random.integers(USERS, size=VISITS)[visit],
            "visit": visit,
            "item": random.integers(ITEMS, size=len(visit)),
            "reward": random.random(len(visit)) < 0.1,
        }
    )


def cpu_seconds():
    own = psutil.Process()
    return sum(sum(process.cpu_times()[:2]) for process in [own, *own.children(recursive=True)])


random = np.random.default_rng(1)
simulator = accordion.train(made_up_log(random), epochs=1)
table = random.standard_normal((USERS, ITEMS), np.float32)
inside = 0.0


def ranker(visits):
    global inside
    start = time.thread_time()
    scores = table[visits.users]
    inside += time.thread_time() - start
    return scores


for _ in range(2):
    inside, cpu, clock = 0.0, cpu_seconds(), time.perf_counter()
    visits = simulator.simulate(ranker, users=20_000).visit.nunique()
    cpu, clock = cpu_seconds() - cpu - inside, time.perf_counter() - clock - inside
    print(f"{visits:,} visits: {visits / cpu:,.0f} a CPU second, {visits / clock:,.0f} a second")
