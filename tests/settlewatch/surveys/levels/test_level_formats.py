"""Each instrument's format, whole and damaged."""

import re
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlewatch.errors import SurveyError
from settlewatch.surveys.levels import formats
from settlewatch.surveys.survey import COLUMNS
from tests.settlewatch.surveys.levels.made import LOOP, PLATES_M, gsi, levels, m5, read, rec500

WRITERS = {"gsi8": gsi, "gsi16": partial(gsi, width=16), "m5": m5, "rec500": rec500}
each_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
RIGHT = pytest.approx(PLATES_M, abs=1e-4)


def assert_nothing_wrong(data, **options):
    try:
        survey = read(data, **options)
    except SurveyError as error:
        assert "2024-03-01.dat" in str(error)  # noqa: PT017 - either outcome is right
        return
    found = levels(survey) if survey else {}
    assert found == pytest.approx({plate: PLATES_M[plate] for plate in found}, abs=1e-4)


@each_format
@pytest.mark.parametrize("method", ["BF", "BFFB", "aBF", "aBFFB"])
def test_every_method_gives_the_plates_levels(write, method):
    survey = read(write(LOOP, method=method))
    assert levels(survey) == RIGHT
    assert survey.rejects == ()
    assert survey.readings.dtypes.astype(str).to_dict() == COLUMNS
    (check,) = survey.misclosures
    assert (check.setups, check.length_m, check.passed) == (4, pytest.approx(200), True)


@pytest.mark.parametrize("text", [*(gsi(LOOP, unit=unit) for unit in "0167"), m5(LOOP, unit="ft")])
def test_each_value_has_its_own_unit(text):
    assert levels(read(text)) == pytest.approx(PLATES_M, abs=1.5e-3)


@each_format
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_file_saved_again_in_an_editor_reads_the_same(write, encoding):
    text = "\n\n".join(row.rstrip() for row in write(LOOP).splitlines())
    assert levels(read(text.encode(encoding))) == RIGHT


@each_format
def test_a_reading_leads_back_to_its_row(write):
    rows = write(LOOP).splitlines()
    for reading in read(write(LOOP)).readings.itertuples():
        assert reading.plate in rows[reading.row - 1]
        assert reading.value_read in rows[reading.row - 1]


@each_format
def test_chinese_names_take_two_bytes_a_character(write):
    data = write(LOOP.replace("SP1", "XXXX1")).replace("XXXX", "东区").encode("gb18030")
    assert levels(read(data, encoding="gb18030"))["东区1"] == pytest.approx(5.2)


@each_format
@pytest.mark.parametrize("open_lines", [False, True])
def test_a_half_copied_file_never_gives_a_wrong_level(write, open_lines):
    data = write("BM1 (SP1) SP3 BM1", method="BFFB").encode()
    for size in range(0, len(data), 23):
        assert_nothing_wrong(data[:size] + b"\0" * 99 * (size % 2), accept_open_lines=open_lines)


@each_format
def test_lost_or_doubled_rows_never_give_a_wrong_level(write):
    rows = write(LOOP).splitlines(keepends=True)
    for i in range(len(rows)):
        assert_nothing_wrong("".join(rows[:i] + rows[i + 1 :]), accept_open_lines=True)
        assert_nothing_wrong("".join(rows[:i] + rows[i + 3 :]), accept_open_lines=True)
        assert_nothing_wrong("".join(rows[: i + 1] + rows[i:]), accept_open_lines=True)


@each_format
def test_a_file_that_ends_inside_a_number_is_refused(write):
    text = write(LOOP)
    cut = re.search(r"1\.?276", text).end()
    with pytest.raises(SurveyError, match="cut short"):
        read(text[:cut])


def test_an_edited_reading_contradicts_the_stored_height():
    survey = read(m5(LOOP).replace("1.27660", "1.37660"))
    assert survey.readings.empty
    assert "differ by 100.0 mm" in survey.rejects[0].reason


def test_cancelled_records_are_dropped():
    rows = m5(LOOP).splitlines(keepends=True)
    cancelled = [row[:29] + "#####" + row[34:].replace("1.", "2.") for row in rows[2:5]]
    assert levels(read("".join(rows[:2] + cancelled + rows[2:]))) == RIGHT


def test_a_line_can_be_resumed_after_another():
    rows = m5(LOOP, "BM1 TP3 BM1").splitlines(keepends=True)
    second = next(i for i, row in enumerate(rows) if i and "Start-Line" in row)
    survey = read("".join(rows[:7] + rows[second:] + rows[7:second]))
    assert (levels(survey), survey.rejects) == (RIGHT, ())


def test_a_dini_set_to_german_reads_the_same():
    text = m5(LOOP, method="BFFB")
    for english, german in zip(
        ["Start-Line", "BFFB", "Rb", "Rf", "Rz", "HD"],
        ["Zugbeginn ", "RVVR", "Lr", "Lv", "Lz", "E "],
        strict=True,
    ):
        text = text.replace(english, german)
    assert levels(read(text)) == RIGHT


def test_an_upside_down_staff_keeps_its_sign():
    side = "110098+00000SP9 32...8+01000000 333.08-00100000 \n"
    rows = gsi("BM1 TP1 BM1").splitlines(keepends=True)
    assert levels(read("".join([*rows[:3], side, *rows[3:]]))) == pytest.approx({"SP9": 7.4})


def test_a_total_station_is_refused_but_a_list_of_fixed_points_does_no_harm():
    with pytest.raises(SurveyError, match="total station"):
        read("110001+00000SP1 21.324+12345670 22.324+09000000 31..00+00012345 \n")
    fixed = "110001+00000BM1 81..00+00001000 82..00+00002000 83..00+00005000 \n"
    assert levels(read(fixed + gsi(LOOP))) == RIGHT


@pytest.mark.parametrize(
    "text", ["", "plate,date,level_m\nSP1,2024-03-01,5.1\n", "240301-SP-00001 5.1\n", "1 SP1 5.1\n"]
)
def test_other_files_are_left_to_other_readers(text):
    assert read(text) is None


def test_a_file_needs_a_date():
    with pytest.raises(SurveyError, match="no survey date"):
        read(gsi(LOOP), name="job.gsi")


def test_a_file_past_a_limit_is_refused(monkeypatch):
    with pytest.raises(SurveyError, match="limit is 50 MB"):
        read(gsi(LOOP).encode().ljust(50_000_001))
    monkeypatch.setattr(formats, "MAX_ROWS", 10)
    with pytest.raises(SurveyError, match="more than 10 rows"):
        read(gsi(LOOP))


@each_format
@settings(max_examples=25)
@given(
    edits=st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 90),
            st.binary(max_size=30)
            | st.lists(st.sampled_from(b"0189 .+-|*#?\n"), max_size=9).map(bytes),
        ),
        max_size=4,
    ),
    own_datum=st.booleans(),
)
def test_any_bytes_give_readings_or_a_clear_error(write, edits, own_datum):
    data = write(LOOP, "TP1 (SP1) BM1").encode()
    for place, removed, inserted in edits:
        at = int(place * len(data))
        data = data[:at] + inserted + data[at + removed :]
    try:
        survey = read(data, [], own_datum=True) if own_datum else read(data)
    except SurveyError as error:
        assert "2024-03-01.dat" in str(error)  # noqa: PT017 - either outcome is right
    else:
        assert survey is None or survey.readings["level_m"].notna().all()
