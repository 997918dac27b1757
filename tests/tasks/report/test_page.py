import shutil
from dataclasses import replace
from datetime import datetime, time

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from settlewatch import language
from settlewatch.methods.curve import fit_line
from tasks.report.export import write_workbook
from tasks.report.page import render_page
from tasks.report.results import stored_results
from tests.sites import PROJECT, day, plate_rows, publish_night, write_project, zone_rows


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := next(found, None)):
        pytest.skip("There is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def report(results):
    return render_page(results)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a page. It must raise no error, and ask for nothing but itself."""
    file, faults, contexts = tmp_path / "report.html", [], []

    def open_page(content, today=None, **options):
        file.write_bytes(content)
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda r: r.url == file.as_uri() or faults.append(r.url))
        if today:
            page.clock.set_fixed_time(datetime.combine(today, time(12)))
        page.goto(file.as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_selector("body[data-loaded]")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


def follow(page, *names):
    for name in names:
        page.locator(".view.shown table").get_by_role("link", name=name, exact=True).first.click()
        expect(page.locator(".view.shown h2").first).to_contain_text(name)


def test_the_first_screen_gives_every_verdict_with_scripts_off(visit, report, results):
    page = visit(report, java_script_enabled=False)
    assert page.locator(".headline").inner_text() == "Ready to unload: A"
    lines = {row.split()[0]: row for row in page.locator(".verdicts tbody tr").all_inner_texts()}
    assert list(lines) == ["A", "Stale", "Slow", "Wharf"]
    zones = {zone["zone"]: zone for zone in results.table("zones").to_pylist()}
    for name, zone in zones.items():
        assert zone["reason"] in lines[name]
        assert zone["status"].capitalize() in lines[name]
    assert str(zones["Slow"]["expected_ready_date"]) in page.locator(".when b").all_inner_texts()
    assert "No longer ready. Do not unload." in lines["Stale"]
    assert "could not be read: 1" in page.locator("#overview .warning").inner_text()
    assert page.get_by_role("heading", name="Plates by method").first.is_visible()


def test_a_plate_opens_on_click_and_back_returns(visit, report):
    page = visit(report)
    assert page.locator(".zone figure, #plate figure").count() == 0
    follow(page, "A", "A-1")
    assert page.locator("#plate figcaption").all_inner_texts() == [
        "Load and settlement",
        "Close-up of the last readings and the curves",
        "Predicted final settlement, night by night",
        "Asaoka plot",
        "Hyperbolic straight-line plot",
        "1/s against 1/t, whose knee suggests the start",
    ]
    for name in ("Three-point", "Hyperbolic", "Asaoka", "Forecast", "Forecast, 90% interval"):
        expect(page.locator(f'#plate [data-series="{name}"]').first).to_be_visible()
    page.go_back()
    expect(page.locator(".view.shown h2")).to_contain_text("Zone A")


def test_a_flagged_reading_gives_its_reason_file_and_row(visit, report):
    page = visit(report)
    follow(page, "A", "A-1")
    page.locator('[data-series="Left out"]').first.hover(force=True)
    tip = page.locator(".tip:visible").inner_text()
    assert str(day(120)) in tip
    assert "Spike" in tip
    assert "a.csv · Row 32" in tip


def test_the_straight_line_plots_show_the_points_that_were_fitted(visit, report):
    plates = visit(report).evaluate(
        """data.plates.filter((plate) => plate.lines.asaoka).map((plate) => [
            plate.lines, asaokaPoints(plate), hyperbolicPoints(plate).filter((p) => p.fitted)])"""
    )

    def line(points):
        return fit_line(*(np.array([point[axis] for point in points], float) for axis in "xy"))[:2]

    assert len(plates) == 11
    for fits, steps, ratios in plates:
        asaoka, hyperbolic = fits["asaoka"], fits["hyperbolic"]
        assert line(steps) == pytest.approx((asaoka["beta0_mm"], asaoka["beta1"]), rel=1e-3)
        wanted = hyperbolic["alpha_days_per_mm"], hyperbolic["beta_per_mm"]
        order = -1 if hyperbolic["form"] == "reciprocal" else 1
        assert line(ratios)[::order] == pytest.approx(wanted, rel=1e-3)


def test_names_stay_text(visit, report, results):
    page = visit(report)
    assert page.title().startswith(results.name)
    follow(page, "A")
    for name in ("=1+1", "</script>", "<r>x</r>", "北1"):
        follow(page, name)
        expect(page.locator("#plate h2")).to_have_text(f"Plate {name}")
        page.go_back()


def test_design_staged_and_riprap_results_are_shown(visit, report):
    page = visit(report)
    follow(page, "Slow", "S-2")
    assert {"Against the design", "Staged loading"} <= set(
        page.locator("#plate h3").all_inner_texts()
    )
    expect(page.locator('[data-series="Design"]')).to_be_visible()
    page.get_by_role("link", name="Overview").click()
    follow(page, "Wharf")
    expect(page.locator(".view.shown").get_by_role("cell", name="deck built")).to_be_visible()


def test_data_quality_lists_what_was_rejected_and_what_failed(visit, report):
    page = visit(report)
    page.locator("#overview .warning a").click()
    view = page.locator("#quality")
    expect(view.get_by_role("row").filter(has_text="broken.csv").first).to_be_visible()
    expect(view.get_by_role("cell", name="@nowhere", exact=True)).to_be_visible()
    expect(view.get_by_role("row").filter(has_text="Every plate is in a zone")).to_contain_text(
        "Not met"
    )


def test_every_view_fits_a_phone(visit, report, results):
    page = visit(report, viewport={"width": 360, "height": 740})
    plates = [f"plate-{n}" for n in range(len(results.table("plates")))]
    for address in ["quality", "overview", *(f"zone-{n}" for n in range(4)), *plates]:
        page.evaluate("(address) => { location.hash = address; showView(); }", address)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address


def test_printing_the_overview_draws_every_zone(visit, report):
    page = visit(report)
    assert page.pdf().startswith(b"%PDF")
    assert page.locator(".zone:has(figure > svg)").count() == 4


@pytest.mark.parametrize(("age_days", "warned"), [(1, False), (9, True)])
def test_an_old_report_says_so(visit, report, results, age_days, warned):
    page = visit(report, today=day(240 + age_days))
    assert page.get_by_text(f"This report is {age_days} days old").is_visible() == warned


def test_the_script_and_the_template_speak_the_projects_language(visit, results, monkeypatch):
    words = {"Asaoka plot": "浅冈法图", "Overview": "总览"}
    monkeypatch.setattr(language, "catalogue", lambda name: words if name == "zh" else {})
    page = visit(render_page(replace(results, language="zh")))
    follow(page, "A", "A-1")
    assert page.locator("html").get_attribute("lang") == "zh"
    for word in words.values():
        expect(page.get_by_text(word)).to_be_visible()


def test_a_site_that_has_barely_begun_still_has_a_report_and_a_workbook(visit, tmp_path):
    """One plate with one reading, which two zones share, and a zone with no plates yet."""
    zones = '[[zones]]\nname = "B"\nplates = ["A-1"]\n[[zones]]\nname = "C"\nplates = ["C-*"]\n'
    folder = write_project(tmp_path / "site", {"a.csv": plate_rows("A-1", 0)}, PROJECT + zones)
    results = stored_results(publish_night(folder, day(0)))
    page = visit(render_page(results))
    assert page.locator(".headline").inner_text() == "No zone is ready to unload"
    for address in ("zone-0", "zone-1", "zone-2", "quality", "plate-0", "plate-1"):
        page.evaluate("(address) => { location.hash = address; showView(); }", address)
    assert page.locator('#plate [data-series="Readings"]').count() == 1
    write_workbook(results, tmp_path / "night.xlsx")
    assert "Charts" in openpyxl.load_workbook(tmp_path / "night.xlsx").sheetnames


def test_analyse_draws_the_plates_at_once_and_gives_no_verdict(visit, cli, tmp_path):
    zone_rows(plates=2).to_csv(tmp_path / "plates.csv", index=False)
    assert cli("analyse", tmp_path / "plates.csv", "--chart", tmp_path / "plates.html").status == 0
    page = visit((tmp_path / "plates.html").read_bytes())
    assert page.locator("article h2").all_inner_texts() == ["Plate A-1", "Plate A-2"]
    assert page.locator('[data-series="Forecast"]:visible').count() == 4
    assert page.locator(".badge, .headline").count() == 0
