"""The web page, in Chromium. Screenshots go to target/screens."""

import re
import shutil
import socket

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import accordion

MARKUP = "<img src=x onerror=alert(1)>"
PATIENCE = 120_000


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, client):
    """A page that fails the test on a script error, a dialog or a request to anywhere else."""
    problems = []

    def watch_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    def watch_request(request):
        if not request.url.startswith((client.url, "blob:", "data:")):
            problems.append(request.url)

    page = browser.new_page(viewport={"width": 1200, "height": 860})
    page.set_default_timeout(PATIENCE)
    page.on("console", watch_console)
    page.on("request", watch_request)
    page.on("pageerror", problems.append)
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.goto(client.url)
    yield page
    page.close()
    assert problems == []


def test_from_upload_to_report(page, client, root, tmp_path):
    def look(name):
        page.screenshot(path=root / f"target/screens/{name}.png", full_page=True)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    rows = pd.read_csv(root / "data/log.csv.gz", nrows=6000)[["time", "user", "item", "reward"]]
    rows["item"] = MARKUP + rows["item"]
    log = tmp_path / f"{MARKUP}.csv"
    rows.rename(columns={"user": "who"}).to_csv(log, index=False)

    page.get_by_label("Token").fill("not the token")
    press("Sign in")
    expect(page.get_by_role("alert")).to_have_text("The token is wrong.")
    look("0-token")
    page.get_by_label("Token").fill(client.token)
    press("Sign in")

    page.get_by_label("Log file").set_input_files(log)
    expect(page.locator("#log")).to_be_visible()
    look("1-upload")
    press("Upload")

    expect(page.locator("#summary .warning")).to_contain_text("user")
    expect(page.locator("#confirm")).to_be_disabled()
    expect(page.locator("#preview")).to_contain_text(MARKUP)
    look("2-columns-unknown")
    page.locator("select[name=user]").select_option("who")
    expect(page.locator("#summary .value").first).to_have_text("6,000")
    look("2-columns")
    press("These are right")

    page.get_by_label("Hold out rows from").fill("2025-04-21")
    page.get_by_label("Most epochs").fill("2")
    look("3-train")
    # The one worker is kept busy, so that the page has a job to watch and to cancel.
    busy = client.submit(
        "simulate", model=client.upload_model(root / "models/small.model"), users=10**9
    )
    press("Train")
    expect(page.locator("#stage")).to_have_text("Waiting in the queue")
    press("Cancel")
    expect(page.locator("#train")).to_be_visible()
    busy.cancel()
    press("Train")

    expect(page.locator("#model-name")).to_contain_text(MARKUP)
    look("4-compare")
    days = page.locator("#compare-form").get_by_label("Days", exact=True)
    days.fill("36500")
    press("Compare")
    expect(page.locator("#stage")).to_contain_text("Simulating")
    look("4-progress")
    press("Cancel")
    days.fill("7")
    page.get_by_label("Treatment").fill(MARKUP)
    press("Compare")
    expect(page.get_by_role("alert")).to_contain_text(MARKUP)
    page.get_by_label("Treatment").fill("popular")
    press("Compare")

    report = page.frame_locator("iframe")
    expect(report.locator(".chart > svg").first).to_be_visible()
    expect(report.locator("body")).to_contain_text("popular")
    look("5-report")
    with page.expect_download() as download:
        press("Download the report")
    assert "popular" in download.value.path().read_text()

    press("4. Compare")
    press("Check on held-out rows")
    expect(report.locator("body")).to_contain_text("Baseline")
    expect(report.locator(".verdicts")).to_be_visible()
    look("5-evaluation")

    page.set_viewport_size({"width": 390, "height": 800})
    press("1. Log")
    expect(page.locator("#log")).to_be_visible()
    page.reload()
    expect(page.locator("#stored")).to_contain_text(log.name)
    look("1-stored-phone")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("img").count() == 0


def test_the_column_screen_joins_a_second_table(page, client, root):
    tables = root / "src/test/resources/accordion/cases/two-files/log"
    page.get_by_label("Token").fill(client.token)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Log file").set_input_files(tables / "impressions.csv")
    page.get_by_role("button", name="Upload", exact=True).click()
    values = page.locator("#summary .value")
    expect(values).to_have_text(["240", "12", "20", "60", "240"])

    page.get_by_text("Responses in rows or a table of their own").click()
    page.get_by_label("Upload responses").first.set_input_files(tables / "clicks.csv")
    expect(values).to_have_text(["240", "12", "20", "60", "43", "0"])
    expect(page.locator("#summary")).to_contain_text("joined by request")

    page.get_by_text("Lists, counts and other layouts").click()
    page.get_by_label("Drop exact repeats").check()
    page.get_by_label("Ids to ignore").fill("500,501")
    page.get_by_label("Ids to ignore").blur()
    expect(values.nth(2)).to_have_text("18")
    page.screenshot(path=root / "target/screens/2-columns-joined.png", full_page=True)

    page.get_by_role("button", name="1. Log").click()
    page.go_back()
    page.reload()
    expect(values.nth(2)).to_have_text("18")
    expect(page.locator("#summary")).to_contain_text("joined by request")


def test_a_reopened_model_takes_a_table_a_sweep_and_a_check(page, client, root, log):
    def look(name):
        for size, width in (("phone", 390), ("desktop", 1200)):
            page.set_viewport_size({"width": width, "height": 860})
            if page.locator("#report").is_visible():
                # The frame grows to hold the whole report.
                page.frames[-1].wait_for_function(
                    "() => Math.abs(document.body.offsetHeight - innerHeight) < 8"
                )
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            # Chromium paints only the part of a frame that is in view.
            height = page.evaluate("document.body.offsetHeight")
            page.set_viewport_size({"width": width, "height": height})
            page.screenshot(path=root / f"target/screens/{name}-{size}.png")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    client.upload_model(root / "models/small.model", "reopened.model")
    page.get_by_label("Token").fill(client.token)
    press("Sign in")
    page.get_by_role("row", name="reopened.model").get_by_role("link").click()
    page.get_by_label("Or your own ranker").set_input_files(root / "data/scores.csv")
    expect(page.get_by_label("Treatment")).to_have_value(re.compile("rank:file="))
    page.get_by_label("Second policy").fill("popular")
    page.get_by_label("Segment by").fill("activity")
    for days in page.get_by_label("Days", exact=True).all():
        days.fill("1")
    look("6-forms")
    report = page.frame_locator("iframe")
    press("Compare")
    expect(report.locator(".decision").first).to_contain_text("scores.csv")
    look("6-comparison")

    press("4. Compare")
    press("Sweep")
    expect(report.locator("h1")).to_have_text(re.compile("Sweep of epsilon for .*scores.csv"))
    look("6-sweep")

    press("4. Compare")
    page.locator("#evaluate-form select[name=log]").select_option(log.id)
    press("Check on held-out rows")
    expect(report.locator("body")).to_contain_text("Baseline")
    look("6-evaluation")
    press("4. Compare")
    expect(page.locator("#compare-form [name=held_out]")).to_have_value(log.id)

    press("1. Log")
    job = page.get_by_role("row", name="Compare rank:file=scores.csv, popular with logged")
    expect(job).to_be_visible()
    look("6-jobs")
    job.get_by_role("link", name="Report").click()
    expect(report.locator("h1")).to_have_text("2 treatments against logged")
    page.reload()
    expect(report.locator("h1")).to_have_text("2 treatments against logged")


def test_logged_candidates_become_a_report(page, client, root):
    log = client.upload_log(root / "data/requests/shown.parquet")
    client.submit("train", log=log, score="score", epochs=1, hidden=2, name="v1.model").wait()
    page.get_by_label("Token").fill(client.token)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("row", name="v1.model").get_by_role("link").first.click()
    page.get_by_label("Or logged candidates").set_input_files(
        root / "data/requests/candidates.parquet"
    )
    expect(page.get_by_label("Treatment")).to_have_value(re.compile("rescore:file=.*,by=v2$"))
    page.get_by_label("Rank them by").select_option("length")
    page.locator("#compare-form input[name=days]").fill("1")
    page.screenshot(path=root / "target/screens/4-candidates.png", full_page=True)
    page.get_by_role("button", name="Compare", exact=True).click()
    report = page.frame_locator("iframe").locator("body")
    expect(report).to_contain_text("length is worse than logged", timeout=120_000)


def sign_in(page, client, address):
    page.goto(f"{client.url}/{address}")
    page.get_by_label("Token").fill(client.token)
    page.get_by_role("button", name="Sign in").click()


def test_a_comparison_waits_for_its_upload_and_outlasts_failed_polls(page, client, model, root):
    sign_in(page, client, f"#/models/{model.id}")
    page.locator("#compare-form [name=days]").fill("1")
    page.locator("#compare-form [name=guardrail]").fill("visits:-0.5")
    held = []
    page.route("**/logs?name=*", lambda route: held.append(route))
    page.get_by_label("Or your own ranker").set_input_files(root / "data/scores.csv")
    compare = page.get_by_role("button", name="Compare", exact=True)
    compare.click()
    expect(page.locator("#compare-form progress")).to_be_visible()
    expect(compare).to_be_disabled()
    busy = client.submit("simulate", model=model, users=10**9)
    held[0].continue_()
    expect(page.locator("#stage")).to_have_text("Waiting in the queue")
    page.route("**/jobs/*", lambda route: route.abort())
    expect(page.locator("#job-warnings")).to_contain_text("does not answer")
    busy.cancel()
    page.unroute("**/jobs/*")
    report = page.frame_locator("iframe").locator("body")
    expect(report).to_contain_text("scores.csv against logged")
    expect(report).to_contain_text("Guardrails")
    expect(report).not_to_contain_text(model.id)
    page.go_back()
    expect(page.locator("#compare-form [name=guardrail]")).to_have_value("visits:-0.5")


def test_files_come_and_go(page, client, root, tmp_path):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def upload(file):
        press("1. Log")
        page.get_by_label("Log file").set_input_files(file)
        press("Upload")

    def look(name):
        page.screenshot(path=root / f"target/screens/{name}-phone.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.set_viewport_size({"width": 390, "height": 500})
    sign_in(page, client, "#/")
    for name, content, message in ("empty.csv", b"", "is empty"), ("a.pdf", b"%PDF-1.4\0", "a.pdf"):
        (tmp_path / name).write_bytes(content)
        upload(tmp_path / name)
        expect(page.get_by_role("alert")).to_contain_text(message)
        expect(page.get_by_role("alert")).to_be_in_viewport()
        assert name not in [stored.name for stored in client.logs()]
        page.get_by_role("alert").click()

    upload(shutil.copy(root / "models/small.model", tmp_path / "mine.model"))
    page.locator("#simulate-form [name=days]").fill("1")
    page.locator("#simulate-form [name=out]").select_option("csv")
    look("7-model")
    press("Simulate")
    with page.expect_download() as download:
        press("Download out.csv")
    assert len(pd.read_csv(download.value.path())) > 100
    look("7-synthetic")

    report = page.frame_locator("iframe").locator("h1")
    upload(root / "data/track-record/three.json")
    expect(report).to_have_text("3 treatments against logged")
    press("1. Log")
    page.locator("#backtest-form [type=file]").set_input_files(root / "data/track-record/tests.csv")
    press("Backtest")
    expect(report).to_have_text("Predictions beside live tests")
    look("7-backtest")

    press("1. Log")
    row = page.get_by_role("row").filter(has=page.get_by_text("mine.model", exact=True))
    row.get_by_role("button").click()
    press("Delete for good")
    expect(row).to_have_count(0)
    for _ in range(50):
        client.submit("backtest", track_record=client.logs()[0]).cancel()
    page.reload()
    page.get_by_role("link", name="Older jobs").click()
    expect(page.get_by_role("link", name="Newer jobs")).to_be_visible()
    page.get_by_role("link", name="Report").first.click()
    expect(report).to_have_text("Predictions beside live tests")


def test_an_update_outlasts_a_restart_of_the_service(browser, root, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as free:
        flags = [f"--port={free.getsockname()[1]}"]
    monkeypatch.setattr("secrets.token_urlsafe", lambda: "the-same-token-after-a-restart")
    page = browser.new_page()
    with accordion.serve(tmp_path, flags=flags) as client:
        model = client.upload_model(root / "models/sample.model")
        sign_in(page, client, f"#/models/{model.id}")
        page.locator("#update-form").get_by_label("Upload log").set_input_files(
            root / "data/log.csv.gz"
        )
        expect(page.locator("#update-form [name=log]")).not_to_have_value("")
        busy = client.submit("simulate", model=model, users=10**9)
        page.get_by_role("button", name="Update the model").click()
        expect(page.locator("#stage")).to_have_text("Waiting in the queue")
    expect(page.locator("#job-warnings")).to_contain_text("does not answer")
    with accordion.serve(tmp_path, flags=flags) as client:
        client.job(busy.id).cancel()
        expect(page.locator("#model-name")).to_have_text("trained.model")
        assert client.jobs()[0].result["update"]["rows"] > 0
    page.close()
