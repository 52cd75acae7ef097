"""pyarrow and pandas read every output format, with the right types and the same values."""

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet
import pytest

READERS = {
    "parquet": (pyarrow.parquet.read_table, pd.read_parquet),
    "arrow": (pyarrow.feather.read_table, pd.read_feather),
    "csv": (pyarrow.csv.read_csv, lambda path: pd.read_csv(path, parse_dates=["time"])),
}
READERS["csv.gz"] = READERS["csv"]

SIMULATED = {
    "time": "time",
    "user": "text",
    "visit": "integer",
    "position": "integer",
    "item": "text",
    "reward": "integer",
    "propensity": "float",
    "source": "text",
}
SCORED = {
    "time": "time",
    "user": "text",
    "item": "text",
    "reward": "integer",
    "p_reward": "float",
    "p_item": "float",
}


def arrow_kind(type_):
    if pa.types.is_dictionary(type_):
        return arrow_kind(type_.value_type)
    if pa.types.is_timestamp(type_) and type_.tz == "UTC":
        return "time"
    if pa.types.is_integer(type_):
        return "integer"
    if pa.types.is_floating(type_):
        return "float"
    return "text" if pa.types.is_string(type_) or pa.types.is_large_string(type_) else type_


def check(path, file_format, kinds):
    """Return the file's rows, once both libraries agree on them and on these kinds."""
    with_arrow, with_pandas = READERS[file_format]
    table, frame = with_arrow(path), with_pandas(path)
    table.validate(full=True)
    for schema in table.schema, pa.Schema.from_pandas(frame, preserve_index=False):
        assert [(field.name, arrow_kind(field.type)) for field in schema] == list(kinds.items())
    assert not frame.isna().any(axis=None)
    assert_same(table.to_pandas(), frame, kinds)
    return frame


def assert_same(first, second, kinds):
    widest = {"time": "datetime64[ns, UTC]", "text": str, "integer": "int64", "float": "float64"}
    types = {name: widest[kind] for name, kind in kinds.items()}
    pd.testing.assert_frame_equal(first.astype(types), second.astype(types), rtol=1e-6, atol=0)


@pytest.mark.parametrize("file_format", READERS)
def test_simulated_rows(client, model, tmp_path, file_format):
    name = f"out.{file_format}"
    job = client.submit("simulate", model=model, days=2, out=file_format)
    frame = check(job.download(name, tmp_path / name), file_format, SIMULATED)
    assert len(frame) == job.result["impressions"] > 0
    assert_same(frame, client.simulate_frame(model, days=2), SIMULATED)


@pytest.mark.parametrize("file_format", READERS)
def test_scored_rows(client, model, log, tmp_path, file_format):
    name = f"rows.{file_format}"
    end = pd.Timestamp(client.describe(model)["provenance"]["end"])
    job = client.evaluate(model, log, rows=file_format, until=end + pd.Timedelta(days=1))
    frame = check(job.download(name, tmp_path / name), file_format, SCORED)
    assert len(frame) == job.result["impressions"]["rows"] > 0
    assert frame["time"].min() >= end


def test_a_run_without_visits_is_an_empty_table_with_the_same_columns(client, model):
    table = client.simulate(model, days=1e-9, users=1)
    assert table.num_rows == 0
    assert {field.name: arrow_kind(field.type) for field in table.schema} == SIMULATED
