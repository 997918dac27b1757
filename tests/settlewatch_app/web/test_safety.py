import shutil
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
import requests

from config.project import load_project
from settlewatch.surveys import limits
from settlewatch_app.web.app import CHANGES, PAGES
from tasks.publish.store import Store
from tests.sites import PROJECT, day, publish_night, write_project, zone_rows

MARKUP = "A-<img src=x>\"'</script>"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    rows = zone_rows().replace("A-2", MARKUP)
    return publish_night(write_project(tmp_path_factory.mktemp("safe"), {"a.csv": rows}), day(240))


@pytest.fixture
def app(published, open_app, tmp_path):
    return open_app(shutil.copytree(published.folder, tmp_path / "site"))


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.slow
def test_open_prints_its_address_first_and_listens_only_on_loopback(tmp_path):
    import psutil

    command = [sys.executable, "-m", "flows", "open", tmp_path / "new", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            browser = requests.Session()
            browser.trust_env = False
            assert browser.get(address.partition("?")[0]).status_code == 403
            assert "Drop the files here" in browser.get(address).text
            assert len(urlsplit(address).query) > 40
            sockets = psutil.Process(server.pid).net_connections()
            assert {s.laddr.ip for s in sockets} <= {"127.0.0.1"}
        finally:
            server.terminate()
    assert not (tmp_path / "new").exists()


def test_a_port_in_use_is_named(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("open", tmp_path, "--no-browser", "--port", taken.getsockname()[1])
    assert (result.status, result.out) == (2, "")
    assert "leave out --port" in result.err


def test_nothing_answers_without_the_token(app):
    app.cookies.clear()
    for path in [*PAGES, "/?token=wrong", "/?token=错"]:
        assert app.get(path).status_code == 403
    for path in [*CHANGES, "/upload"]:
        assert app.post(path).status_code == 403


@pytest.mark.parametrize("host", ["site.example:8123", "127.0.0.1:9", "127.0.0.1.example:8123"])
def test_another_host_name_is_refused_even_with_the_token(app, host):
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert app.get("/?token=secret", headers=headers).status_code == 403


@pytest.mark.parametrize("origin", ["http://site.example", "http://127.0.0.1:9", "null", None])
def test_a_form_from_another_origin_changes_nothing(app, origin):
    before = contents(app.desk.folder)
    del app.headers["Origin"]
    headers = {"Origin": origin} if origin else {}
    for path in [*CHANGES, "/upload?name=b.csv"]:
        assert app.post(path, data={"language": "zh"}, headers=headers).status_code == 403
    assert contents(app.desk.folder) == before


@pytest.mark.slow
def test_no_get_changes_anything(app):
    before, version = contents(app.desk.folder), app.desk.file("en").version
    query = {"zone": "A", "plate": "A-1", "date": day(120), "action": "exclude", "by": "x"}
    query |= {"note": "x", "engineer": "x", "night": day(240), "version": version, "name": "b.csv"}
    for path in [*PAGES, *CHANGES, "/upload"]:
        status = app.get(path, params=query).status_code
        assert status == {"/request/document": 400}.get(path, 200 if path in PAGES else 405), path
    assert (contents(app.desk.folder), app.desk.run) == (before, None)


@pytest.mark.parametrize(
    "name",
    ["../x.csv", "..\\x.csv", "/x.csv", "C:x.csv", "..", "", "NUL.csv", "a.csv.", "x\0.csv", ".x"],
)
def test_an_uploaded_name_cannot_leave_surveys(open_app, tmp_path, name):
    assert open_app(tmp_path / "site").upload(name, b"plate").status_code == 400
    assert contents(tmp_path) == {}


def test_an_upload_never_replaces_a_file(open_app, tmp_path):
    app = open_app(tmp_path)
    answers = [app.upload("a.csv", text).json() for text in (b"1", b"2", b"3", b"2")]
    assert [answer["new"] for answer in answers] == [True, True, True, False]
    kept = contents(tmp_path / "surveys")
    assert sorted(kept.values()) == [b"1", b"2", b"3"]
    assert {file.name for file in kept} == {"a.csv"}  # a name may give the plate or the date
    assert kept[tmp_path / "surveys/a.csv"] == b"1"


@pytest.mark.parametrize("announced", [True, False])
def test_an_upload_has_the_readers_limit(open_app, tmp_path, monkeypatch, announced):
    monkeypatch.setattr(limits, "MAX_FILE_MB", 1)
    content = b"x" * 1_000_001
    response = open_app(tmp_path).upload("a.csv", content if announced else iter([content]))
    assert "the limit is 1 MB" in response.json()["error"]
    assert contents(tmp_path) == {}


def test_only_a_requests_own_document_is_served(app):
    (app.desk.folder / "request.docx").write_text("private")
    (app.desk.folder / "requests").mkdir()
    assert app.get("/request/document", params={"name": ".."}).status_code == 400


@pytest.mark.slow
def test_names_and_notes_stay_text(app):
    note = f'{MARKUP}\n[[zones]]\nname = "x" {{{{ 1 + 1 }}}}'
    answer = {"zone": "A", "plate": MARKUP, "date": day(120), "action": "exclude"}
    assert "go" in app.submit("/answer", **answer, by=MARKUP, note=note)
    settings = load_project(app.desk.folder).settings
    assert (len(settings.zones), settings.corrections[0].note) == (1, note)
    for path in PAGES:
        assert "<img" not in app.get(path, params=answer | {"added": MARKUP}).text
    assert " ".join(note.split()) in app.read("/review")


def test_a_form_filled_in_before_an_editors_change_is_refused(app):
    version, theirs = app.desk.file("en").version, PROJECT.replace("90", "95")
    (app.desk.folder / "project.toml").write_text(theirs)
    form = {"version": version, "criteria.min_consolidation_pct": "85"}
    assert "changed meanwhile" in app.submit("/criteria", **form)["error"]
    assert (app.desk.folder / "project.toml").read_text() == theirs


@pytest.mark.slow
def test_the_app_works_while_a_scheduled_run_holds_the_results(app):
    answer = {"zone": "A", "plate": "A-1", "date": day(120), "action": "exclude"}
    with Store(app.desk.folder).locked():
        assert "Ready to unload: A" in app.read("/")
        assert app.upload("b.csv", zone_rows(last_day=244).to_csv(index=False)).json()["new"]
        assert "go" in app.submit("/answer", **answer, by="Me", note="Staff not plumb")
    assert "have changed since the last run" in app.read("/")
    publish_night(app.desk.folder, day(244))
    assert f"As of {day(244)}" in app.read("/")
    assert "have changed since the last run" not in app.read("/")
