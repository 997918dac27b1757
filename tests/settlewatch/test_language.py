import ast
from pathlib import Path
from string import Formatter

import pytest
from jinja2 import Environment, nodes

from settlewatch.language import catalogue, languages, speaking, tr

ROOT = Path(__file__).parents[2]
TRANSLATIONS = pytest.mark.parametrize("language", languages()[1:])


def english_texts():
    """The first argument of every `tr` call. `literal_eval` fails on one that is not a literal."""
    packages = "settlewatch", "settlewatch_app", "tasks", "flows", "config"
    files = [file for package in packages for file in (ROOT / package).rglob("*.py")]
    pages = [file for package in packages for file in (ROOT / package).rglob("*.html")]
    in_pages = [
        call.args[0].value
        for file in sorted(pages)
        for call in Environment().parse(file.read_text(encoding="utf-8")).find_all(nodes.Call)
        if getattr(call.node, "name", "") == "tr"
    ]
    return in_pages + [
        ast.literal_eval(node.args[0])
        for file in sorted(files)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"
    ]


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


@TRANSLATIONS
def test_a_catalogue_has_every_text_and_no_other(language):
    assert set(catalogue(language)) == set(english_texts())


@TRANSLATIONS
def test_a_translation_keeps_every_placeholder(language):
    for english, translated in catalogue(language).items():
        assert placeholders(translated) == placeholders(english), english


def test_the_language_holds_only_within_its_block():
    with speaking("zh"):
        assert tr("Degree of consolidation") == "固结度"
    assert tr("Degree of consolidation") == "Degree of consolidation"


def test_braces_in_a_name_stay_text():
    assert tr("Zone {zone} may be unloaded.", zone="{x}") == "Zone {x} may be unloaded."
