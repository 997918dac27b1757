import pytest

from flows.runtime import run_log
from flows.runtime.run_log import LOG, OLDER_LOG, log_night, logging_run
from tests.servers import SECRET
from tests.sites import day, write_project


def test_a_fault_is_logged_once_with_its_place_and_without_secrets(tmp_path, monkeypatch):
    address = f"jsons://bot:{SECRET}@127.0.0.1/{SECRET}"
    monkeypatch.setenv("HOOK", address)
    write_project(tmp_path, {})
    with pytest.raises(KeyError), logging_run(tmp_path), logging_run(tmp_path):
        raise KeyError(address)
    text = (tmp_path / LOG).read_text(encoding="utf-8")
    assert text.count("run started") == text.count("run FAILED: KeyError: '<HOOK>'") == 1
    assert "test_run_log.py" in text
    assert SECRET not in text


def test_the_log_is_bounded_and_keeps_the_newest_nights(tmp_path, monkeypatch):
    monkeypatch.setattr(run_log, "_MOST_BYTES", 1000)
    write_project(tmp_path, {})
    for number in range(100):
        log_night(tmp_path, day(number), [{"zone": "北区", "status": "ready"}], [])
    older, newer = ((tmp_path / name).read_bytes() for name in (OLDER_LOG, LOG))
    assert max(len(older), len(newer)) < 1100
    for number in range(85, 100):
        assert f"night of {day(number)}: 北区 ready".encode() in older + newer


def test_a_log_that_cannot_be_written_costs_no_run_and_a_mistyped_folder_gets_none(tmp_path):
    (write_project(tmp_path / "site", {}) / LOG).mkdir()
    for folder in (tmp_path / "site", tmp_path):
        with logging_run(folder):
            log_night(folder, day(0), [], ["A problem."])
    assert not (tmp_path / LOG).exists()
