"""The four journeys in a real browser, against a real server on loopback."""

import shutil
import socket
import threading

import docx
import pandas as pd
import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from config.project import load_project
from settlewatch_app.web.app import make_app
from settlewatch_app.web.desk import Desk
from tests.sites import PROJECT, day, publish_night, table, write_project, zone_rows

pytestmark = pytest.mark.slow
WAIT_MS = 180_000


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := next(found, None)):
        pytest.skip("There is no Chromium on PATH")
    expect.set_options(timeout=WAIT_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
    expect.set_options(timeout=None)


@pytest.fixture
def enter(browser, tmp_path):
    """Open the app on tmp_path/site. Its scripts must raise no error."""
    listener, faults = socket.create_server(("127.0.0.1", 0)), []
    port = listener.getsockname()[1]
    app = make_app(Desk(tmp_path / "site"), "secret", port)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
    thread = threading.Thread(target=server.run, args=[[listener]])
    thread.start()
    with browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(WAIT_MS)
        page.on("pageerror", lambda error: faults.append(error.stack))
        yield lambda: page.goto(f"http://127.0.0.1:{port}/?token=secret") and page
    server.should_exit = True
    thread.join()
    assert not faults


def drop(page, name, rows):
    file = {"name": name, "mimeType": "text/csv", "buffer": rows.to_csv(index=False).encode()}
    page.locator("input[type=file]").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    ).first.click()


def test_from_dropped_files_to_a_first_verdict(enter, tmp_path, prefect_url):
    page = enter()
    drop(page, "观测.csv", zone_rows().rename(columns={"settlement_mm": "settlement"}))
    press(page, "mm")
    expect(page.locator(".sketch polyline")).to_have_count(3)
    press(page, "Next: zones")
    press(page, "Load and criteria of the zone")
    page.get_by_label("Full load on since").fill(str(day(0)))
    press(page, "Save")
    press(page, "Next: criteria")
    page.get_by_label("Preloading time, at least").fill("120")
    press(page, "Next: verdict")
    expect(page.get_by_role("alert")).to_contain_text("Time and rate alone")
    page.get_by_label("Degree of consolidation, at least").fill("90")
    press(page, "Next: verdict")
    press(page, f"Run as of {day(240)}")
    expect(page.locator("#progress .done").first).to_be_visible()
    expect(page.locator(".headline")).to_have_text("Ready to unload: A")
    assert load_project(tmp_path / "site").settings.criteria.min_preload_days == 120


def test_the_morning_shows_the_site_and_takes_the_new_survey(enter, tmp_path, prefect_url):
    rows = pd.concat([zone_rows("A"), zone_rows("B", beta=0.007)])
    rows = rows.assign(
        x_m=rows["plate"].map(lambda name: 90 * ord(name[0]) + 9 * int(name[-1])), y_m=0
    )
    second = PROJECT[PROJECT.index("[[zones]]") :].replace("A", "B")
    site = write_project(
        tmp_path / "site", {"a.csv": rows[rows["date"] < day(240)]}, PROJECT + second
    )
    publish_night(site, day(236))
    page, expected = enter(), table(site, "zones").set_index("zone")["expected_ready_date"]["B"]
    plan, dates = (page.locator("#site figure").nth(n) for n in (0, 1))
    expect(plan.locator("a.ready circle")).to_have_count(3)
    expect(dates.locator("a.preloading")).to_contain_text(str(expected))
    drop(page, "a.csv", rows[rows["date"] == day(240)])
    press(page, f"Run as of {day(240)}")
    expect(page.locator(".toolbar")).to_contain_text(f"As of {day(240)}")
    assert len(table(site, "readings")) == len(rows)


def test_a_finding_is_answered_and_a_reading_excluded_from_its_chart(enter, tmp_path):
    rows = zone_rows()
    rows.loc[(rows["plate"] == "A-2") & (rows["date"] >= day(180)), "settlement_mm"] += 450
    site = write_project(tmp_path / "site", {"a.csv": rows})
    publish_night(site, day(240))
    page = enter()
    press(page, "Review")
    dots = page.locator('.item [data-series="Readings"]').bounding_box()
    page.mouse.click(dots["x"] + 2, dots["y"] + 2)
    expect(page.locator("dialog")).to_contain_text(f"A-2 · {day(0)}")
    press(page, "Exclude this reading")
    expect(page.locator("h2")).to_have_text(f"Plate A-2: what was read on {day(0)} is left out.")
    press(page, "Cancel")
    page.locator(".item .choice").first.click()
    expect(page.locator("#effect .badge")).to_have_text(["!Blocked", "✓Ready"])
    assert not load_project(site).settings.corrections
    page.get_by_label("Your name").fill("Me")
    page.get_by_label("Why").fill("The rod was cut")
    press(page, "Save the decision")
    expect(page.locator("#decisions")).to_contain_text("The rod was cut")
    (saved,) = load_project(site).settings.corrections
    assert (saved.plate, saved.date, saved.action, saved.by) == ("A-2", day(180), "step", "Me")
    press(page, "Undo")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".item.blocked")).to_have_count(1)


def test_unloading_is_requested_and_then_recorded(enter, tmp_path):
    site = write_project(tmp_path / "site", {"a.csv": zone_rows(plates=1)})
    publish_night(site, day(240))
    page = enter()
    press(page, "Request unloading of A")
    page.get_by_label("Your name").fill("Me")
    press(page, "Freeze the request")
    with page.expect_download() as download:
        press(page, "Download the Word document")
    assert (
        docx.Document(str(download.value.path())).paragraphs[0].text == "Request to unload zone A"
    )
    page.get_by_label("Unloaded on").fill(str(day(240)))
    press(page, "Record")
    expect(page.locator("h2 .badge")).to_contain_text("Unloaded")
    assert load_project(site).settings.zones[0].unloaded_date == day(240)
