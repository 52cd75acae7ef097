"""Reads ten million rows from PostgreSQL under a 1 GB heap, beside the same rows as CSV."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import postgres

LAUNCHER = os.environ.get("ACCORDION_LAUNCHER", Path(__file__).parents[3] / "accordion")
ROWS = """SELECT timestamptz '2025-01-01' + i / 10 * interval '2 s' AS time,
  'user-' || i / 10 % 99991 AS "user", (i * 7919::bigint % 20011)::int AS item, i % 9 = 0 AS click
  FROM generate_series(0, 9999999) i"""

with postgres.server() as database, tempfile.TemporaryDirectory() as folder:
    database.psql(f"CREATE TABLE log AS {ROWS}")
    database.psql(f"\\copy log TO '{folder}/log.csv' CSV HEADER")
    environment = {**os.environ, **database.environment, "ACCORDION_OPTS": "-Xmx1g"}
    for name, words in (
        ("CSV", [f"{folder}/log.csv"]),
        ("PostgreSQL", [database.url, "--sql", "SELECT * FROM log"]),
    ):
        start = time.perf_counter()
        printed = subprocess.check_output([LAUNCHER, "inspect", *words, "--json"], env=environment)
        print(f"{name}: {json.loads(printed)['rows']:,} rows, {time.perf_counter() - start:.1f} s")
