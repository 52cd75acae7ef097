"""The web page, in Chromium. Screenshots go to target/screens."""

import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

MARKUP = "<img src=x onerror=alert(1)>"
PATIENCE = 120_000


@pytest.fixture
def page(client):
    """A page that fails the test on a script error, a dialog or a request to anywhere else."""
    problems = []

    def watch_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    def watch_request(request):
        if not request.url.startswith((client.url, "blob:", "data:")):
            problems.append(request.url)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 860})
        page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        page.on("console", watch_console)
        page.on("request", watch_request)
        page.on("pageerror", problems.append)
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.goto(client.url)
        yield page
        browser.close()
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
    page.get_by_label("Or upload one").set_input_files(tables / "clicks.csv")
    expect(values).to_have_text(["240", "12", "20", "60", "43", "0"])
    expect(page.locator("#summary")).to_contain_text("joined by request")

    page.get_by_text("Lists, counts and other layouts").click()
    page.get_by_label("Drop exact repeats").check()
    page.get_by_label("Ids to ignore").fill("500,501")
    page.get_by_label("Ids to ignore").blur()
    expect(values.nth(2)).to_have_text("18")
    page.screenshot(path=root / "target/screens/2-columns-joined.png", full_page=True)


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
    page.get_by_role("row", name="reopened.model").get_by_role("button").click()
    page.get_by_label("Or your own ranker").set_input_files(root / "data/scores.csv")
    expect(page.get_by_label("Treatment")).to_have_value(re.compile("rank:file="))
    page.get_by_label("Second policy").fill("popular")
    page.get_by_label("Segment by").fill("activity")
    for days in page.get_by_label("Days", exact=True).all():
        days.fill("1")
    look("6-forms")
    report = page.frame_locator("iframe")
    press("Compare")
    expect(report.locator(".decision").first).to_contain_text("rank:file=scores.csv")
    look("6-comparison")

    press("4. Compare")
    press("Sweep")
    expect(report.locator("h1")).to_have_text("Sweep of epsilon for rank:file=scores.csv")
    look("6-sweep")

    press("4. Compare")
    page.get_by_label("Log with later rows").select_option(log.id)
    press("Check on held-out rows")
    expect(report.locator("body")).to_contain_text("Baseline")
    look("6-evaluation")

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
    page.get_by_role("row", name="v1.model").get_by_role("button").first.click()
    page.get_by_label("Or logged candidates").set_input_files(
        root / "data/requests/candidates.parquet"
    )
    expect(page.get_by_label("Treatment")).to_have_value(re.compile("rescore:file=.*,by=v2$"))
    page.get_by_label("Rank them by").select_option("length")
    page.locator("#compare-form input[name=days]").fill("1")
    page.screenshot(path=root / "target/screens/4-candidates.png", full_page=True)
    page.get_by_role("button", name="Compare", exact=True).click()
    report = page.frame_locator("iframe").locator("body")
    expect(report).to_contain_text("by=length is worse than logged", timeout=120_000)
