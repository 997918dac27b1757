"""The docs' commands and examples run, and the docs list the whole public surface."""

import inspect
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import apprise
import pytest
from pydantic import BaseModel

import settlewatch
from config.project import ProjectSettings, load_project
from config.toml_file import _models_in
from data.example import write_example
from docs import results
from settlewatch.creep.steps import CreepDesign
from settlewatch.design.consolidation import ConsolidationDesign
from settlewatch.design.riprap import RiprapDesign
from settlewatch_app.cli.main import app
from tests.sites import publish_night

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]}


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.S | re.M)


def commands(page):
    """`serve` never ends, and has tests of its own."""
    lines = "".join(blocks(page, "sh")).splitlines()
    words = [shlex.split(line, comments=True) for line in lines]
    return [w[1:] for w in words if w[:1] == ["settlewatch"] and w[1] != "serve"]


def pages_with(find):
    return [page for page in PAGES if find(page)]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "demo"
    write_example(folder)
    publish_night(folder, load_project(folder).today())
    return folder


@pytest.fixture
def workplace(demo, tmp_path, monkeypatch, prefect_url):
    shutil.copytree(demo, tmp_path / "demo")
    shutil.copytree(ROOT / "data/papers", tmp_path / "data/papers")
    Path(tmp_path, "plates.csv").write_text(blocks("first-verdict.md", "csv")[0])
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with(commands))
def test_the_commands_run(page, workplace, cli):
    for arguments in commands(page):
        result = cli(*arguments)
        assert result.status == 0, (arguments, result.err)
        if (page, arguments[0]) == ("first-verdict.md", "init"):
            shutil.copy("plates.csv", "mysite/surveys")
            Path("mysite/project.toml").write_text(blocks(page, "toml")[0])
        if (page, arguments[0]) == ("first-verdict.md", "status"):
            assert "North  ready" in result.out


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "python")))
def test_the_python_examples_run(page, workplace, capsys):
    for block in blocks(page, "python"):
        exec(block, {})
        assert capsys.readouterr().out


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "toml")))
def test_the_toml_examples_are_valid(page):
    zone = {"name": "A5", "plates": ["*"]}
    for block in blocks(page, "toml"):
        given = tomllib.loads(block)
        if "layers" in given or "thickness_m" in given:
            layered = CreepDesign if "steps" in given else ConsolidationDesign
            model = layered if "layers" in given else RiprapDesign
        else:
            model, zones = ProjectSettings, given.get("zones", [zone])
            if isinstance(zones, dict):  # a piece to go under a zone
                zones = [zone | zones]
            given = {"criteria": {"min_consolidation_pct": 90}} | given | {"zones": zones}
        assert model.model_validate(given)


def test_the_alert_addresses_are_ones_that_apprise_understands():
    addresses = re.findall(r"^\| \w+ \| `(\w+://\S+)` \|$", text("unattended.md"), re.M)
    assert len(addresses) == 7
    for address in addresses:
        assert apprise.Apprise.instantiate(address), address  # parsed only; nothing is sent


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_page_of_tables_is_as_the_schemas_declare_them():
    assert text("results.md") == results.page(), "run: python -m docs.results"


def test_every_command_and_flag_is_listed():
    for name in (name for name in app if not name.startswith("-") and name != "design"):
        assert f"`{name} " in text("commands.md")
        for argument in app[name].assemble_argument_collection():
            if argument.field_info.kind is inspect.Parameter.KEYWORD_ONLY and argument.show:
                assert f"`{argument.name}`" in text("commands.md")


def test_every_project_key_is_listed():
    def keys(model: type[BaseModel]):
        for name, field in model.model_fields.items():
            yield name
            for inner in _models_in(field.annotation):
                yield from keys(inner)

    words = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", "".join(map(text, PAGES))))))
    assert set(keys(ProjectSettings)) <= words


def test_every_public_name_is_listed():
    assert set(settlewatch.__all__) <= set(re.findall(r"`(\w+)`", text("python.md")))
