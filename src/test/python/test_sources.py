"""Logs in PostgreSQL, in S3, and in DuckDB. Both servers run on loopback."""

import json
import os
import subprocess
import zipfile

import duckdb
import pandas as pd
import postgres
import pyarrow as pa
import pyarrow.fs
import pyarrow.parquet as pq
import pytest
from moto.server import ThreadedMotoServer

import accordion

OPTIONS = {"context": ["device"], "outcomes": ["seconds"], "epochs": 1, "hidden": 4}


def entries(model):
    with zipfile.ZipFile(model) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def of_the_file(shop, tmp_path_factory):
    return entries(shop.simulator.save(tmp_path_factory.mktemp("model") / "file.model"))


@pytest.fixture(scope="module")
def database(shop):
    with postgres.server() as running:
        running.psql(
            'CREATE TABLE log (time bigint, "user" int, position smallint, article_id numeric,'
            " click boolean, device char(8), seconds real)"
        )
        running.psql("COPY log FROM STDIN CSV", shop.log.to_csv(index=False, header=False))
        yield running


def run(database, command, query, *words, **environment):
    return subprocess.run(
        [os.environ["ACCORDION_LAUNCHER"], command, database.url, "--sql", query, *words, "--json"],
        env={**os.environ, **database.environment, "TZ": "Asia/Tokyo", **environment},
        capture_output=True,
        text=True,
    )


def test_postgresql_gives_the_model_of_the_file(database, of_the_file, tmp_path):
    query = """SELECT to_timestamp(time) AS time, "user", position, article_id, click, device,
        seconds FROM log ORDER BY random()"""
    flags = ["--context=device", "--outcomes=seconds", "--epochs=1", "--hidden=4"]
    done = run(database, "train", query, *flags, "--out", tmp_path / "sql.model")
    assert done.returncode == 0, done.stderr
    assert entries(tmp_path / "sql.model") == of_the_file


def test_arrays_dates_times_of_day_and_json_keep_their_meaning(database, shop):
    query = """SELECT stamp::date AS date, stamp::time AS time,
        jsonb_build_object('id', "user") who,
        array_agg(article_id) AS shown, array_agg(article_id) FILTER (WHERE click) AS clicked
        FROM (SELECT *, to_timestamp(time) AT TIME ZONE 'UTC' AS stamp FROM log) rows
        GROUP BY stamp, "user" """
    read = json.loads(run(database, "inspect", query, "--user", "who.id").stdout)
    assert [read["rows"], read["users"], read["positives"]] == [2400, 60, shop.log.click.sum()]
    assert pd.Timestamp(read["start"]).timestamp() == shop.log.time.min()


def test_a_connection_that_drops_midway_leaves_no_model(database, tmp_path):
    query = """SELECT 1738000000 + i AS time, i % 50 AS "user", i % 7 AS item,
        CASE WHEN i < 45000 THEN i % 3 = 0 ELSE pg_terminate_backend(pg_backend_pid()) END AS click
        FROM generate_series(1, 90000) i"""
    done = run(database, "train", query, "--out", tmp_path / "sql.model")
    assert done.returncode == 2 and "connection failed or was lost" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_wrong_password_is_named_and_not_repeated(database):
    done = run(database, "inspect", "SELECT 1", ACCORDION_SQL_PASSWORD="not-the-one")
    assert done.returncode == 2 and "ACCORDION_SQL_PASSWORD" in done.stderr
    assert "not-the-one" not in done.stderr + done.stdout


def test_the_service_takes_no_url_or_driver(client, model, log):
    for request in {"log": "jdbc:duckdb:"}, {"log": log, "sql": "SELECT 1"}, {"driver": "a.jar"}:
        with pytest.raises(accordion.AccordionError, match="no field|no log"):
            client.submit("train", **request)
    with pytest.raises(accordion.AccordionError, match="database"):
        client.submit("simulate", model=model, policy="rank:file=jdbc:duckdb:,sql=SELECT 1")


def test_s3_gives_the_model_of_the_file(shop, of_the_file, tmp_path, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    port = postgres.free_port()
    server = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    server.start()
    try:
        settings = f"?scheme=http&endpoint_override=127.0.0.1:{port}&region=us-east-1"
        address = "s3://key:hidden@events/{}" + settings
        system, _ = pa.fs.FileSystem.from_uri(address.format("") + "&allow_bucket_creation=true")
        system.create_dir("events")
        for device, rows in shop.log.groupby("device"):
            table = pa.Table.from_pandas(rows.drop(columns="device"), preserve_index=False)
            pq.write_table(table, f"events/log/device={device}/part.parquet", filesystem=system)
        trained = accordion.train(address.format("log/"), **OPTIONS)
        assert entries(trained.save(tmp_path / "s3.model")) == of_the_file
        with pytest.raises(accordion.AccordionError, match="^Cannot read s3://events/absent: "):
            accordion.train(address.format("absent"))
    finally:
        server.stop()


def test_a_relation_and_a_bare_stream_give_the_model_of_the_file(shop, of_the_file, tmp_path):
    class Stream:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.table(shop.log).to_reader(500).__arrow_c_stream__()

    for source in duckdb.from_df(shop.log), Stream():
        trained = accordion.train(source, **OPTIONS)
        assert entries(trained.save(tmp_path / "stream.model")) == of_the_file


def test_python_passes_on_a_query(shop, tmp_path):
    shop.log.assign(time=shop.log.time + 1_200_000).to_parquet(tmp_path / "later.parquet")
    with pytest.warns(UserWarning) as said:
        shop.simulator.update("jdbc:duckdb:", sql=f"FROM '{tmp_path}/later.parquet' WHERE user < 9")
    assert any("did not behave as forecast" in str(one.message) for one in said)
