"""Every flag and setting that a message or the help suggests works exactly as written."""

import ast
import re
import shlex
import sys
from pathlib import Path

import pytest

from config.project import ProjectSettings, load_project
from config.toml_file import _models_in
from settlewatch.errors import SurveyError
from settlewatch.language import catalogue, speaking
from settlewatch.surveys import read_survey
from settlewatch.surveys.advice import Advice
from settlewatch_app.cli.main import app
from tests.settlewatch.surveys.table_files import LONG, SP1, WIDE, workbook
from tests.settlewatch.surveys.test_ags import ags

ROOT = Path(__file__).parents[2]
ONE = "Date,Settlement (mm)\n"
DYING = "".join(f"2024-03-{day:02},{90 // day}\n" for day in range(1, 12))
BOOK = "Date: 2024-03-01\n{}\nBM1,1.500,,{end}\nSP-1,,1.200,{end}\nBM1,,,1.500{end}\n"
# A file for each place in the readers that suggests a setting, and the settings it starts from.
FILES = [
    ("Date,S acc\n" + SP1, {}),
    ('Date,"it\'s ""$5"" = Q"\n' + SP1, {}),
    ("Date,Sag (cm),Check\n" + WIDE, {"headers": {"Check": "-"}}),
    ("Date,Daily settlement (mm)\n" + SP1, {}),
    ("Date,Settlement (mm),Settlement (cm)\n" + WIDE, {}),
    (ONE + DYING, {}),
    ("Date,SP-1 (mm)\n" + DYING, {}),
    ("Date,SP-1 (m),SP-2 (m)\n" + WIDE, {}),
    ("Settlement survey\nDate,SP-1 (m)\n2024-03-01,3.2\n2024-03-08,3.1\n", {}),
    ("Lateral pressure\nDate,A1 (kPa),A2 (kPa)\n" + WIDE, {}),
    ("Pore pressure\nDate,A1,A2\n" + WIDE, {}),
    ("Daily settlement\nDate,SP-1 (mm),SP-2 (mm)\n" + WIDE, {}),
    ("Date,VG-1 (kPa)\n2024-03-01,850\n2024-03-08,860\n", {}),
    ("Date,Level\n2024-03-01,3.214\n2024-03-08,3.187\n", {"unit": "mm"}),
    ("Date,SP-1 (mm),Tilt\n" + WIDE, {}),
    ("Date,Settlement (mm),Height\n2024-03-01,0,3.2\n2024-03-08,9,3.191\n", {}),
    ("Days,Settlement (mm)\n0,0\n7,12\n", {}),
    ("Settlement (mm)\nPlate,0,7,14\nSP-1,0,12,21\n", {}),
    ("Point,Level (m)\nSP-1,3.2\n", {}),
    ("Date: 2024-03-01\nDate: 2024-03-08\nPoint,Level (m)\nSP-1,3.2\n", {}),
    ("Date: 240301\nPoint,Level (m)\nSP-1,3.2\n", {}),
    (ONE + "01/02/2024,0\n01/03/2024,9\n", {}),
    ("Date\tSettlement (mm)\n2024-03-01\t987\n2024-03-08\t1,012\n", {}),
    ("Date: 2024-03-01\nLevel (m),Peg\n3.2,north\n3.1,south\n", {}),
    (LONG, {}),
    (b"plate,date,level_m\n\xb1\xb11,2024-03-01,3.2\n", {}),
    (b"plate,date,level_m\n\xe91,2024-03-01,3.2\n", {"encoding": "utf-8"}),
    (
        workbook(
            {"A": "Plate: P1\n" + ONE + SP1, "B": "Plate: P1\n" + ONE + SP1.replace(",", ",9")}
        ),
        {},
    ),
    (BOOK.format("Peg,BS (m),IS (m),FS (m)", end=""), {}),
    (BOOK.format("Point,BS (m),IS (m),FS (m),Foresight red", end=","), {}),
    ("Date: 2024-03-01\nPoint,BS,IS,FS\nBM1,350,,\nSP-1,,320,\nBM1,,,350\n", {}),
    (ags(["SP1|1|0|2024-03-01|LEV|3|"]), {}),
]
VALUE = r'"(?:[^"\\]|\\.)*"'
SETTING = rf"\w+ = (?:{VALUE}|[\d-]+|\[(?:{VALUE}|[, ])*\]|\{{(?:{VALUE}|[=, ])*\}})"


def write(folder, content):
    (folder / "surveys").mkdir(exist_ok=True)
    path = folder / "surveys/a.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def said_in_project(folder, sources):
    zone = '[criteria]\nmin_consolidation_pct = 90\n[[zones]]\nname = "A"\nplates = ["*"]\n'
    (folder / "project.toml").write_text(zone + sources, encoding="utf-8")
    options = load_project(folder).settings.source_of("a.csv")
    try:
        survey = read_survey(folder / "surveys/a.csv", options, shown_as="surveys/a.csv")
    except SurveyError as error:
        return [str(error)]
    return [one.reason for one in (*survey.rejects, *survey.unread)]


def source_table(options):
    lines = [Advice(key, value).sentence("a.csv", {}) for key, value in options.items()]
    return "".join("[[sources]]\n{1}\n{0}\n".format(*re.findall(SETTING, line)) for line in lines)


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize(("content", "options"), FILES, ids=range(len(FILES)))
def test_each_suggested_setting_settles_its_message(tmp_path, content, options, language):
    write(tmp_path, content)
    with speaking(language):
        before = source_table(options)
        message = next(m for m in said_in_project(tmp_path, before) if "[[sources]]" in m)
        found = re.findall(SETTING, message)
        (files,) = (line for line in found if line.startswith("files ="))
        assert len(found) > 1
        for setting in set(found) - {files}:
            after = said_in_project(tmp_path, f"{before}[[sources]]\n{files}\n{setting}\n")
            assert message not in after, setting


@pytest.mark.parametrize(("content", "options"), FILES, ids=range(len(FILES)))
def test_on_the_command_line_a_flag_is_suggested_and_settles_it(tmp_path, cli, content, options):
    path = write(tmp_path, content)
    given = {f"--{key}": "Check=-" if key == "headers" else value for key, value in options.items()}
    said = cli("inspect", path, *(word for pair in given.items() for word in pair)).err
    assert "project.toml" not in said
    message = next(line for line in said.splitlines() if " Give --" in line)
    advice = message.partition(" Give ")[2].removesuffix(" Change it to suit the file.")[:-1]
    for choice in re.split(r"(?:,| or) (?=--)", advice):
        words = shlex.split(choice)
        kept = [pair for pair in given.items() if pair[0] != words[0] or words[0] == "--headers"]
        result = cli("inspect", path, *(word for pair in kept for word in pair), *words)
        assert result.status in (0, 1), choice
        assert message not in result.err, choice
        assert "Traceback" not in result.err, choice


def test_the_files_above_reach_every_place_that_suggests_a_setting(tmp_path, monkeypatch):
    places = {
        (str(file), node.lineno)
        for file in (ROOT / "settlewatch").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Advice"
    }
    build = Advice.__init__

    def noting(self, *arguments):
        places.discard((sys._getframe(1).f_code.co_filename, sys._getframe(1).f_lineno))
        build(self, *arguments)

    assert places
    monkeypatch.setattr(Advice, "__init__", noting)
    for content, options in FILES:
        write(tmp_path, content)
        said_in_project(tmp_path, source_table(options))
    assert not places


def messages():
    """Every string in the source that is not a docstring, and every translation."""
    for package in ("settlewatch", "settlewatch_app", "tasks", "flows", "config"):
        for file in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                name = getattr(getattr(node, "func", None), "id", "")
                if name in ("tr", "note", "InputError", "SurveyError", "SettlewatchError"):
                    parts = (part for word in node.args[:1] for part in ast.walk(word))
                    yield "".join(str(p.value) for p in parts if isinstance(p, ast.Constant))
    yield from catalogue("zh").values()


def arguments_of(parent):
    for name in (name for name in parent if not name.startswith("-")):
        if parent[name].default_command:
            yield from parent[name].assemble_argument_collection(parse_docstring=True)
        yield from arguments_of(parent[name])


def keys_of(model):
    for name, field in model.model_fields.items():
        yield name
        for inner in _models_in(field.annotation):
            yield from keys_of(inner)


def test_every_flag_and_key_in_any_message_exists():
    arguments = list(arguments_of(app))
    flags = {name for argument in arguments for name in argument.names} | {"--help"}
    keys = set(keys_of(ProjectSettings))
    for text in [*messages(), *(argument.parameter.help or "" for argument in arguments)]:
        assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text)) <= flags, text
        if "project.toml" in text:
            tables = re.findall(r"\[([a-z_.]+)\]", text)
            named = re.findall(r"\b([a-z_]+) = ", text, re.A) + ".".join(tables).split(".")
            assert set(named) - {""} <= keys, text


def test_the_examples_in_the_help_work(tmp_path, cli):
    helps = " ".join(argument.parameter.help or "" for argument in arguments_of(app))
    examples = dict(re.findall(r'(--headers|--columns) "([^"]*)"', helps))
    path = write(tmp_path, "Date,S acc\n" + SP1)
    as_in_toml, as_in_json = '{"S acc" = "settlement_mm"}', '{"S acc": "settlement_mm"}'
    for headers in (examples["--headers"], as_in_toml, as_in_json):
        rows = cli("inspect", path, "--headers", headers, "--format", "json").rows()
        assert rows[-1]["settlement_mm"] == 21
    write(tmp_path, "1,SP-1,500,600,3.2\n")
    flags = "--columns", examples["--columns"], "--date", "2024-03-01", "--format", "json"
    assert cli("inspect", path, *flags).rows()[0]["level_m"] == 3.2
    assert cli("inspect", path, "--headers", "S acc").status == 2
    assert cli("inspect", path, "--headers", "S acc=sag").status == 2


def test_inspect_names_unread_columns_and_plates_with_no_reading(tmp_path, cli):
    path = write(tmp_path, "plate,date,level_m,Tilt\nSP-1,2024-03-01,3.2,7\nSP-2,2024-03-01,,\n")
    result = cli("inspect", path)
    assert result.status == 0
    assert 'Not read: "Tilt".' in result.err
    assert "Listed with no reading: SP-2." in result.err
