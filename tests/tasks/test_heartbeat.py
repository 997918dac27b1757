import pytest

from config.project import load_project
from tasks.notify.heartbeat import heartbeat
from tests.servers import SECRET, free_port, webhook
from tests.sites import PROJECT, write_project


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr("tasks.notify.retries._WAITS_SECONDS", (0, 0, 0))
    return load_project(write_project(tmp_path, {}, 'heartbeat_url_env = "PULSE"\n' + PROJECT))


def test_the_address_is_called_until_it_answers(project, monkeypatch):
    with webhook() as monitor:
        monitor.script = [503]
        monkeypatch.setenv("PULSE", f"{monitor.address}/{SECRET}")
        assert heartbeat(project) == []
    assert monitor.paths == [f"/{SECRET}"] * 2


@pytest.mark.parametrize(
    "address", ["", SECRET, "http://127.0.0.1:{port}/" + SECRET, "http://[" + SECRET]
)
def test_a_failure_names_the_variable_and_not_the_address(project, monkeypatch, address):
    monkeypatch.setenv("PULSE", address.format(port=free_port()))
    (problem,) = heartbeat(project)
    assert "PULSE" in problem
    assert SECRET not in problem
