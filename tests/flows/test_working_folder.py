from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("name", "content", "warns"),
    [
        (".env", "NAME=堆场".encode("gbk"), False),
        (".env", "PREFECT_API_URL=堆场".encode("gbk"), True),
        (".env", "PREFECT_API_URL=x".encode("utf-16"), True),
        (".env", "PREFECT_API_URL=堆场".encode(), False),
        ("pyproject.toml", b"[tool.prefect", True),
    ],
)
def test_unreadable_settings_are_named_if_they_are_prefects_and_paths_keep_their_meaning(
    tmp_path, monkeypatch, cli, name, content, warns
):
    monkeypatch.chdir(tmp_path)
    Path(name).write_bytes(content)
    done = cli("init", "site")
    assert (done.status, f"cannot read {name}" in done.err) == (0, warns)
    assert (tmp_path / "site/project.toml").exists()
    assert Path.cwd().samefile(tmp_path)
