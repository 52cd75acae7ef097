import copy
import datetime
import json
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer

import jsonschema
import numpy as np
import openapi_spec_validator
import pandas as pd
import pyarrow as pa
import pytest

import accordion

HOURS_OF_WORK = {"users": 1_000_000_000, "days": 28}


def test_a_stream_holds_the_rows_that_a_job_counts(client, model):
    frame = client.simulate_frame(model, days=np.int64(3), seed=5)
    totals = client.submit("simulate", model=model, days=3, seed=5).result
    assert len(frame) == totals["impressions"]
    assert frame["visit"].nunique() == totals["visits"]
    assert frame["reward"].sum() == totals["positives"]


def test_a_frame_serves_as_a_log_and_as_scores(client, model):
    frame = client.simulate_frame(model, days=3)
    summary = client.inspect(client.upload_log(frame.set_index("time")))
    assert (summary["rows"], summary["positives"]) == (len(frame), frame["reward"].sum())

    scores = client.upload_log(pd.DataFrame({"item": [frame["item"][0]], "score": [1.0]}))
    shown = client.simulate_frame(model, days=1, policy=f"scores:file={scores}")
    assert set(shown["item"]) == {frame["item"][0]}


def test_dates_serve_as_options(client, log):
    assert client.inspect(log, until=datetime.date(2025, 3, 5))["end"].startswith("2025-03-04")


def test_a_model_downloads_unchanged(client, model, root, tmp_path):
    path = client.download_model(model, tmp_path / "copy.model")
    assert path.read_bytes() == (root / "models/small.model").read_bytes()
    assert model in client.models()
    with pytest.raises(accordion.AccordionError):
        client.download_model("unknown", tmp_path / "none.model")
    assert list(tmp_path.iterdir()) == [path]


def test_refusals_carry_their_status_and_reason(client, model, tmp_path):
    with pytest.raises(accordion.AccordionError, match="'days' must be above 0") as refusal:
        client.simulate(model, days=0)
    assert refusal.value.status == 400
    with pytest.raises(accordion.AccordionError, match="token is wrong"):
        accordion.Client(client.url, "another").models()
    with pytest.raises(accordion.AccordionError, match="no policy 'best'"):
        client.compare(model, "logged", "best")
    large = tmp_path / "large.csv"
    large.write_bytes(bytes(40 << 20))
    with pytest.raises(accordion.AccordionError, match="over the limit"):
        client.upload_log(large)


def test_a_job_outlives_a_timeout_and_can_be_cancelled(client, model):
    job = client.submit("simulate", model=model, **HOURS_OF_WORK)
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.2)
    assert job.cancel().state == "cancelled"
    with pytest.raises(accordion.AccordionError, match="cancelled"):
        client.job(job.id).wait()


def test_leaving_a_stream_frees_its_place(client, model):
    for _ in range(6):
        batches = client.stream(model, **HOURS_OF_WORK)
        assert next(batches).num_rows > 0
        batches.close()
    assert client.simulate(model, days=1).num_rows > 0


def test_a_stream_that_breaks_off_between_batches_is_an_error():
    table = pa.table({"item": ["a"]})
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    without_end = sink.getvalue().to_pybytes()[:-8]

    class Breaks(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
            self.wfile.write(b"%x\r\n%s\r\n" % (len(without_end), without_end))

    with HTTPServer(("127.0.0.1", 0), Breaks) as server:
        threading.Thread(target=server.handle_request).start()
        with pytest.raises(accordion.AccordionError, match="did not finish"):
            accordion.Client(f"http://127.0.0.1:{server.server_port}").simulate("any")


def test_closing_a_copy_leaves_the_service_running(client, model):
    with copy.deepcopy(client) as other:
        assert model in other.models()
    assert model in client.models()


def test_a_service_that_cannot_start_says_why(tmp_path):
    with pytest.raises(accordion.AccordionError, match="ACCORDION_LAUNCHER"):
        accordion.serve(launcher=tmp_path / "none")
    with pytest.raises(accordion.AccordionError, match="--queue must be"):
        accordion.serve(flags=["--queue=0"])


def test_the_openapi_document_is_valid_and_describes_a_real_job(client, model):
    with urllib.request.urlopen(f"{client.url}/openapi.json") as response:
        document = json.load(response)
    openapi_spec_validator.validate(document)

    job = client.submit("simulate", model=model, days=1, retrain=[1, 2], visits="fixed").wait()
    operation = document["paths"]["/jobs/simulate"]["post"]
    for value, body in [
        (job.record["request"], operation["requestBody"]),
        (job.record, operation["responses"]["202"]),
    ]:
        jsonschema.validate(value, body["content"]["application/json"]["schema"])


def test_responses_are_joined_from_a_second_table(client, root):
    cases = root / "src/test/resources/accordion/cases"
    shown = client.upload_log(cases / "two-files/log/impressions.csv")
    clicks = client.upload_log(pd.read_csv(cases / "two-files/log/clicks.csv"))
    summary = client.inspect(shown, responses=clicks, attribution="1h", drop_repeats=True)
    assert (summary["rows"], summary["positives"], summary["unmatched_responses"]) == (240, 43, 0)

    padded = client.upload_log(cases / "finn/slates.parquet")
    assert client.inspect(padded, clicked="click", ignore_items=[0, 1])["items"] == 20
    with pytest.raises(accordion.AccordionError):
        client.inspect(shown, responses=str(cases / "two-files/log/clicks.csv"))
