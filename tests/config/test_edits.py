import tomllib
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.document import Document
from config.edits import ChangedMeanwhile, ProjectFile
from settlewatch.errors import InputError

TEXT = '''# The yard
name = "Yard"   # as on the contract

[criteria]
min_consolidation_pct = 90  # clause 4.2

[[corrections]]
date = 2024-01-02
action = "keep"
note = """
[[zones]]

# not a comment"""

# The north end
[[zones]]
name = "A"
plates = ["A-*"]

# [[alerts]]
# url_env = "TEAM"

[[corrections]]
date = 2024-01-03
action = "keep"
'''
ENTRY = {"date": date(2024, 2, 1), "action": "exclude"}


def read(folder, content=TEXT):
    (folder / "project.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return ProjectFile.read(folder)


def test_an_entry_is_added_and_undone_with_every_other_line_as_it_was(tmp_path):
    added = read(tmp_path).edited(lambda document: document.add("corrections", ENTRY))
    assert added.text == TEXT + '\n[[corrections]]\ndate = 2024-02-01\naction = "exclude"\n'
    assert added.edited(lambda document: document.remove("corrections", 2)).text == TEXT


def test_a_key_goes_into_its_own_table_and_above_the_comments_of_the_next(tmp_path):
    def edit(document):
        document.set({"criteria": {"min_consolidation_pct": 88}})
        document.set_in("zones", 0, {"unloaded_date": date(2024, 9, 1)})

    expected = TEXT.replace("90", "88").replace('*"]\n', '*"]\nunloaded_date = 2024-09-01\n')
    assert read(tmp_path).edited(edit).text == expected


def test_removing_an_entry_keeps_the_comment_that_heads_the_next(tmp_path):
    after = read(tmp_path).edited(lambda document: document.remove("corrections", 0))
    assert "# clause 4.2\n\n# The north end\n[[zones]]" in after.text
    assert len(after.given["corrections"]) == 1


def test_lists_in_brackets_are_edited_as_they_are_written():
    document = Document('zones = [{ name = "A" }]\nplates = [{ name = "1" }]\ncriteria.a = 1\n')
    document.add("plates", {"name": "2", "aliases": ["b"]})
    document.remove("plates", 0)
    document.set_in("zones", 0, {"creep": {"soil": "peat"}})
    document.set({"criteria": {"b": 2}})
    assert tomllib.loads(str(document)) == {
        "zones": [{"name": "A", "creep": {"soil": "peat"}}],
        "plates": [{"name": "2", "aliases": ["b"]}],
        "criteria": {"a": 1, "b": 2},
    }


@given(st.text() | st.just('"\n[[zones]]\nname = "x"\n# \\ \x1b\x7f'))
def test_any_note_stays_text(note):
    document = Document(TEXT)
    document.add("corrections", ENTRY | {"note": note})
    expected = tomllib.loads(TEXT)
    expected["corrections"].append(ENTRY | {"note": note})
    assert tomllib.loads(str(document)) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_windows_file_keeps_its_encoding_and_line_ends(tmp_path, encoding):
    typed = TEXT.replace("\n", "\r\n")
    read(tmp_path, typed.encode(encoding)).edited(lambda doc: doc.set({"name": "堆场"})).save()
    saved = (tmp_path / "project.toml").read_bytes()
    assert saved == typed.replace('"Yard"', '"堆场"').encode(encoding)


def test_a_change_made_meanwhile_in_an_editor_is_never_overwritten(tmp_path):
    edited = read(tmp_path).edited(lambda document: document.add("corrections", ENTRY))
    theirs = read(tmp_path, TEXT.replace("90", "95"))
    with pytest.raises(ChangedMeanwhile):
        edited.save()
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [theirs.stored]


@pytest.mark.parametrize(
    ("criteria", "message"),
    [({"min_consolidation_pct": 0.9}, "greater than 1"), ({"min_consolidation_pct": None}, "Give")],
)
def test_an_edit_that_would_stop_the_nightly_run_is_refused(tmp_path, criteria, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path).edited(lambda document: document.set({"criteria": criteria}))
