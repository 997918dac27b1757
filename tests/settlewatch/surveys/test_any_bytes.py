"""Whatever a file holds, the result is readings or an error that names the file."""

import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlewatch.errors import SurveyError
from settlewatch.surveys.survey import COLUMNS
from tests.settlewatch.surveys.table_files import read, workbook
from tests.settlewatch.surveys.test_layouts import LAYOUTS

MANY = settings(max_examples=int(os.environ.get("SETTLEWATCH_EXAMPLES", "50")))
WORDS = (
    "|plate|Date|Time|Days|年|月|日|Settlement (mm)|Level|本次|累计|Fill (m)|kPa|mm|Unit|Zone|"
    "No.|x|y|Remarks|Rod top|Rod length|Previous level|SP-1|SP-2|Average|接管|-|Plate: SP-3|"
    'Date:|"|0|1|12.5|-3|1,234|1.234|5 cm|1e99|45352|2024-03-01|2024-03-08|01/02/2024|3月1日|'
    "9999-12-31|14:30|99:99|²"
)
CELLS = st.sampled_from(WORDS.split("|")) | st.text(max_size=4)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "unit": st.sampled_from(["mm", "m", "kPa"]),
        "start_date": st.just("2024-01-01"),
        "date": st.just("2024-01-01"),
        "columns": st.sampled_from(["plate,date,settlement", "-,plate,x,y,level_m", "days,level"]),
        "quantity": st.sampled_from(["level", "fill"]),
        "encoding": st.sampled_from(["cp949", "utf-16"]),
    },
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def outcome_is_sound(folder, content, options):
    try:
        rows = read(folder, content, "any.csv", **options).readings
    except SurveyError as error:
        return "any.csv" in str(error)
    readings = rows[rows["settlement_mm"].notna() | rows["level_m"].notna()]
    return (
        rows.dtypes.astype(str).to_dict() == COLUMNS
        and not np.isinf(rows.select_dtypes("float")).any(axis=None)
        and readings["date"].notna().all()
        and (readings["plate"] != "").all()
    )


@MANY
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"plate,date\n"]), st.binary(), OPTIONS)
def test_any_bytes(folder, start, content, options):
    assert outcome_is_sound(folder, start + content, options)


@MANY
@given(st.lists(st.lists(CELLS, max_size=5), max_size=7), st.sampled_from(",;\t "), OPTIONS)
def test_any_cells(folder, rows, separator, options):
    assert outcome_is_sound(folder, "\n".join(map(separator.join, rows)), options)


@MANY
@given(st.sampled_from(list(LAYOUTS)), st.lists(st.tuples(st.integers(0, 99), CELLS)), OPTIONS)
def test_any_edit_of_a_good_table(folder, layout, edits, options):
    rows = [line.split(",") for line in LAYOUTS[layout].splitlines()]
    for place, cell in edits[:4]:
        row = rows[place % len(rows)]
        row[place // len(rows) % len(row)] = cell
    assert outcome_is_sound(folder, "\n".join(map(",".join, rows)), options)


BOOK = workbook({"Sheet1": LAYOUTS["wide"]})


@MANY
@given(st.integers(0, len(BOOK)), st.integers(0, 200), st.binary(max_size=8))
def test_any_damage_to_a_workbook(folder, start, length, patch):
    assert outcome_is_sound(folder, BOOK[:start] + patch + BOOK[start + length :], {})
