"""Times tick on one long Hawkes process, with no cost per user: tick_simulate.py DAYS."""

import json
import sys
import time

from tick.hawkes import SimuHawkesExpKernels

process = SimuHawkesExpKernels(
    adjacency=[[0.5]],
    decays=1.0,
    baseline=[1.0],
    end_time=float(sys.argv[1]),
    seed=1,
    verbose=False,
)
start = time.perf_counter()
process.simulate()
print(json.dumps({"visits": process.n_total_jumps, "seconds": time.perf_counter() - start}))
