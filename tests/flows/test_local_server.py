import os
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from prefect.settings import PREFECT_API_AUTH_STRING, temporary_settings

from flows.runtime.api import LocalServer, prefect_api
from settlewatch.errors import SettlewatchError
from tests.servers import eventually


@pytest.fixture
def api(prefect_url):
    auth = tuple(os.environ["PREFECT_API_AUTH_STRING"].split(":"))
    with httpx.Client(base_url=prefect_url, auth=auth, timeout=60) as client:
        yield client


def test_a_request_without_the_password_is_refused(api):
    statuses = [
        api.post("/flows/filter", auth=auth).status_code
        for auth in (api.auth, None, ("admin", "wrong"))
    ]
    assert statuses == [200, 401, 401]


def test_only_the_uis_own_pages_may_read_its_answers(api, prefect_url):
    def allowed(origin):
        answer = api.get("/health", headers={"Origin": origin})
        return "access-control-allow-origin" in answer.headers

    assert allowed(prefect_url.removesuffix("/api"))
    assert not allowed("https://elsewhere.test")


def test_a_configured_server_that_wants_its_password_says_so(prefect_url):
    with (
        temporary_settings({PREFECT_API_AUTH_STRING: "admin:wrong"}),
        pytest.raises(SettlewatchError, match="Put it in PREFECT_API_AUTH_STRING"),
        prefect_api(),
    ):
        pass


@pytest.mark.slow
def test_a_server_prunes_our_old_runs_and_no_others(api):
    def answer(path, content):
        # 503 is a busy database, which Prefect's own client would try again too.
        tries = (api.post(path, json=content) for _ in range(10))
        return next(each for each in tries if each.status_code != 503).raise_for_status()

    def post(path, content):
        return answer(path, content).json()

    def run_of(flow, age_days, parameters):
        moment = (datetime.now(UTC) - timedelta(age_days)).isoformat()
        run = {"flow_id": post("/flows/", {"name": flow})["id"], "parameters": parameters}
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": moment}}
        of_run = {"flow_run_id": post("/flow_runs/", run | {"state": state})["id"]}
        post("/task_runs/", of_run | {"task_key": "clean", "dynamic_key": "0"})
        post("/artifacts/", of_run | {"key": "verdicts", "data": "A"})
        line = {"name": "x", "level": 20, "message": "x", "timestamp": moment}
        answer("/logs/", [of_run | line])
        return of_run["flow_run_id"]

    def rows(run):
        by_id = {"flow_runs": {"id": {"any_": [run]}}}
        own = {t: {t: {"flow_run_id": {"any_": [run]}}} for t in ("task_runs", "logs", "artifacts")}
        return [len(post(f"/{t}/filter", f)) for t, f in (own | {"flow_runs": by_id}).items()]

    ours = {"folder": "site", "as_of": None, "dask_address": None}
    kept = run_of("nightly", 29, ours), run_of("nightly", 31, {}), run_of("payroll", 31, ours)
    old = run_of("nightly", 31, ours)
    assert rows(old) == [1, 1, 1, 1]
    server = LocalServer()
    try:
        server.address()
        eventually(lambda: rows(old) == [0, 0, 0, 0], seconds=120)
    finally:
        server.stop()
    assert [rows(run) for run in kept] == [[1, 1, 1, 1]] * 3
