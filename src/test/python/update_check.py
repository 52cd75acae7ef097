"""Sets `accordion update` beside training afresh: their times, held-out scores and lifts.

    python src/test/python/update_check.py LOG FIRST SECOND [--treatment SPEC]... [FLAG...]

One model is trained until FIRST and updated until SECOND, and another is trained until SECOND.
The rows after SECOND score both, and the one that was never updated. Further flags go to `train`.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

LAUNCHER = os.environ.get("ACCORDION_LAUNCHER", Path(__file__).parents[3] / "accordion")


def run(*words):
    """The command's JSON, and its seconds as a whole process."""
    start = time.perf_counter()
    done = subprocess.run([LAUNCHER, *map(str, words), "--json"], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout), time.perf_counter() - start


def interval(lift):
    return "{estimate:+.1%} ({low:+.1%} to {high:+.1%})".format(**lift)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "log", "first", "second":
        parser.add_argument(name)
    parser.add_argument("--treatment", action="append", default=[])
    parser.add_argument("--days", default=14)
    given, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        old, updated, afresh = (Path(folder, name) for name in ("old", "updated", "afresh"))
        run("train", given.log, "--until", given.first, "--out", old, *flags)
        made, short = run("update", old, given.log, "--until", given.second, "--out", updated)
        _, long = run("train", given.log, "--until", given.second, "--out", afresh, *flags)
        print(f"update {short:.1f} s, train {long:.1f} s, ratio {short / long:.2f}")
        print({key: value for key, value in made["update"].items() if key != "forecast"})
        for model in old, updated, afresh:
            scores, _ = run("evaluate", model, given.log, "--from", given.second)
            visits, chosen = scores["visits"], scores["selection"]
            noise = chosen["difference"]["high"] - chosen["difference"]["estimate"]
            shown = scores["impressions"]["nll"]
            print(
                f"{model.name}: log-loss {chosen['log_loss']:.4f} ± {noise:.4f}, shown {shown:.3f}"
            )
            if model == old:
                continue
            print(
                f"  visits {visits['log_likelihood']:.3f},"
                f" forecast {visits['forecast']['estimate'] / visits['observed']:.3f} of them"
                f" and {chosen['forecast_rate'] / chosen['observed_rate']:.3f} of the rate"
            )
            for spec in given.treatment:
                result, _ = run("compare", model, "--treatment", spec, "--days", given.days)
                lifts = result["lift"]
                print(f"  {spec}:", *(f"{m} {interval(lifts[m])}" for m in ("positives", "visits")))


if __name__ == "__main__":
    main()
