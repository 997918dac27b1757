"""Field books as surveyors type them. Cells are parted by `|` here."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlewatch.errors import SurveyError
from settlewatch.surveys.levels import field_book, is_field_book, read_field_book
from tests.settlewatch.surveys.levels.made import (
    BOTH,
    LOOP,
    PLATES_M,
    book,
    levels,
    read_book,
    source,
)

RIGHT = pytest.approx(PLATES_M)
BOOK = book(LOOP)


def cells(text):
    return [row.split("|") for row in text.splitlines()]


def with_column(text, heading, values):
    rows, values = text.splitlines(), [heading, *values]
    return "\n".join(f"{row}|{(values[i:] or [''])[0]}" for i, row in enumerate(rows))


def rewritten(change):
    return re.sub(r"\d\.\d{4}", lambda found: change(float(found[0])), BOOK)


@pytest.mark.parametrize(
    "header",
    [
        "Point|Backsight|Intermediate|Foresight",
        "Station|B.S. (m)|I.S. (m)|F.S. (m)",
        "point|backsight_m|intermediate_m|foresight_m",
        "point|bs_m|is_m|fs_m",
        "Remarks|Back Sight|Inter Sight|Fore Sight",
        "Stn|B/S|I/S|F/S",
        "测点|后视|中视|前视",
        "点 号|后 视|间 视|前 视",
        "点名|后视读数（m）|中间视读数（m）|前视读数（m）",
        "測點|後視|間視|前視",
        "측점|후시|중간점|전시",
        "測点|後視|中間点|前視",
        "Punt|Achterbaak|Tussenbaak|Voorbaak",
        "Punto|Vista atrás|Vista intermedia|Vista adelante",
        "Ponto|Ré|Intermediária|Vante",
        "水准测量记录\n\n测点|水准尺读数(m)||\n|后视|中视|前视",
        "测点|后视读数|前视读数|\n||中间点|转点",
        "Sta|BS (+)|SS|FS (-)",
        "Point|BS|IS|FS\n|(m)|(m)|(m)",
    ],
)
def test_headings(header):
    text = book(LOOP, header=header)
    assert is_field_book(cells(text))
    survey = read_book(text)
    assert (levels(survey), survey.rejects) == (RIGHT, ())


TWO_ROWS = book(LOOP, two_rows=True)
BY_SETUP = """后视点|后视|前视点|中视|前视
BM1|1.4000|SP1|1.2766|
||SP2|1.6439|
||TP1||1.0900
TP1|1.4137|SP3||1.2908
SP3|1.4274|SP4|1.9586|
SP3|1.4274|TP2||1.9903
TP2|1.4411|BM1||1.3111
"""
LAYOUTS = {
    "turning point on two rows": TWO_ROWS,
    "second row unnamed": re.sub(r"\n(TP\d|SP3)\|1", r"\n|1", TWO_ROWS),
    "unnamed turning points": re.sub(r"TP\d", "", BOOK),
    "row per set-up": BY_SETUP,
    "plates under foresight": re.sub(r"\|\|([\d.]+)\|\n", r"|||\1\n", BOOK),
    "dashes": BOOK.replace("|\n", "|-\n").replace("||", "|—|"),
    "totals": BOOK + "Σ|5.6822||5.6822\nMisclosure|||0.000\nLast RL - first RL||0.000|\n",
    "unnamed totals": BOOK + "|5.6822||5.6822\n|5.6822||\n|||0.0000\n",
    "footer": BOOK + "\n观测：张三|记录：李四|复核：王五 2024-03-05|\n",
    "second page": BOOK.replace("SP4", "\nPoint|BS|IS|FS\nSP4"),
    "closed by an intermediate sight": BOOK.replace("BM1|||1.3111", "BM1||1.3111|"),
    "two lines": book("BM1 (SP1) SP2 BM1", "BM2 (SP3) SP4 BM2"),
    "millimetres": rewritten(lambda m: f"{m * 1000:.1f}"),
    "decimal commas": rewritten(lambda m: f"{m:.4f}".replace(".", ",")),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(text):
    survey = read_book(text, BOTH)
    assert (levels(survey), survey.rejects) == (RIGHT, ())


def test_numbered_plates_are_not_taken_for_a_count_of_the_rows():
    assert list(
        levels(read_book("No.|BS|IS|FS\nBM1|1.4||\n1||1.3|\n2||1.2|\n3||1.1|\nBM1|||1.4"))
    ) == ["1", "2", "3"]


def test_a_unit_in_doubt_is_asked_for():
    text = rewritten(lambda m: f"{m * 100:.2f}")
    with pytest.raises(SurveyError, match="unit ="):
        read_book(text)
    assert levels(read_book(text, unit="cm")) == RIGHT
    with pytest.raises(SurveyError, match="not staff readings in mm"):
        read_book(BOOK.replace("BS", "BS (mm)"))


def test_settings_name_what_the_headings_do_not():
    headers = {"A": "plate", "B": "backsight", "C": "intermediate", "D": "foresight"}
    assert levels(read_book(book(LOOP, header="A|B|C|D"), headers=headers)) == RIGHT
    columns = "plate,backsight,intermediate,foresight"
    assert levels(read_book(BOOK.partition("\n")[2], columns=columns)) == RIGHT


def test_without_distances_the_misclosure_goes_by_set_ups():
    survey = read_book(book(LOOP, error_m=0.006))
    assert levels(survey)["SP3"] == pytest.approx(PLATES_M["SP3"] - 0.003)
    assert (survey.misclosures[0].limit_mm, survey.misclosures[0].length_m) == (8, None)


@pytest.mark.parametrize(
    "columns",
    [
        {"Distance (m)": ["", "", "", 300, 100, "", 50, 50]},
        {"Distance (m)": [0, 20, 40, 300, 400, 420, 450, 500]},
        {"距离(km)": ["", "", "", 0.3, 0.1, "", 0.05, 0.05]},
        {"后距": [150, "", "", 50, 25, "", 25], "前距": ["", "", "", 150, 50, "", 25, 25]},
    ],
)
def test_with_distances_the_misclosure_goes_by_length(columns):
    text = book(LOOP, error_m=0.005)
    for heading, values in columns.items():
        text = with_column(text, heading, values)
    survey = read_book(text)
    assert survey.misclosures[0].length_m == 500
    assert levels(survey)["SP3"] == pytest.approx(PLATES_M["SP3"] - 0.004)


def test_its_own_datum_is_the_first_reduced_level():
    survey = read_book(with_column(BOOK, "RL", [5.0]), [], own_datum=True)
    assert levels(survey) == pytest.approx({"BM1": 5} | PLATES_M)


@pytest.mark.parametrize(
    "text",
    [
        with_column(book(LOOP, LOOP), "Date", ["2024-05-01", *[""] * 7, "2024-05-08"]),
        with_column(book(LOOP, LOOP), "观测时间", ["2024/5/1"] * 8 + ["2024/5/8"] * 8),
        "Date: 2024-05-01\n" + BOOK + "Checked 2024-05-03\n\n日期|2024年5月8日\n" + BOOK,
    ],
)
def test_a_sheet_may_hold_several_surveys(text):
    dates = read_book(text).readings["date"].dt.strftime("%m-%d")
    assert list(dates) == ["05-01"] * 4 + ["05-08"] * 4


def test_dates_that_may_be_footers_are_not_guessed_at():
    with pytest.raises(SurveyError, match="which date"):
        read_book(BOOK + "Date: 2024-05-01\n" + BOOK + "Date: 2024-05-08\n")


def test_the_title_gives_the_date():
    survey = read_book("Calibrated 2023-11-02|Date|45413\n" + BOOK, name="book.xlsx")
    assert set(survey.readings["date"].astype(str)) == {"2024-05-01"}


def test_a_remark_logs_an_event():
    readings = read_book(with_column(BOOK, "备注", ["", "接管"])).readings
    assert list(readings["event"]) == ["rod_changed", "", "", ""]


@pytest.mark.parametrize("cell", ["destroyed", "12766", "1.2.766"])
def test_a_bad_intermediate_sight_loses_only_its_plate(cell):
    survey = read_book(BOOK.replace("1.2766", cell))
    assert list(levels(survey)) == ["SP2", "SP3", "SP4"]
    assert [(reject.plate, reject.row) for reject in survey.rejects] == [("SP1", 3)]


@pytest.mark.parametrize("text", [BOOK, TWO_ROWS])
@pytest.mark.parametrize("cell", ["1.4000", "1.0900", "1.4137", "1.2908", "1.4274"])
@pytest.mark.parametrize("typed", ["", "1.4l37"])
def test_a_missing_backsight_or_foresight_spoils_the_line(text, cell, typed):
    survey = read_book(text.replace(cell, typed), [], own_datum=True)
    assert survey.readings.empty
    assert "was not taken: at row" in survey.rejects[0].reason


def test_a_book_cut_inside_its_last_reading_is_refused():
    with pytest.raises(SurveyError, match=r'ends inside the reading "1\.31"'):
        read_field_book(cells(BOOK[:-3]), source(), cut_short=True)
    assert levels(read_field_book(cells(BOOK), source(), cut_short=True)) == RIGHT


def test_names_do_not_rest_on_a_guessed_encoding():
    with pytest.raises(SurveyError, match="encoding ="):
        read_field_book(cells(BOOK.replace("SP1", "东1")), source(), encoding_guessed=True)
    assert levels(read_field_book(cells(BOOK), source(), encoding_guessed=True)) == RIGHT


def test_a_book_cut_between_rows_gives_nothing():
    rows = cells(BOOK)
    assert all(read_field_book(rows[:n], source()).readings.empty for n in range(2, len(rows)))


def test_other_tables_are_left_to_other_readers():
    assert not is_field_book(cells("date|BS-1|FS-1\n2024-03-01|12|14"))
    assert read_book("plate|date|level_m\nSP1|2024-03-01|5.1") is None
    assert read_book("plate|BS|FS|level_m\nSP1|1.4|1.3|5.1\nSP2|1.4|1.2|5.2") is None


def test_a_book_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(field_book, "MAX_ROWS", 5)
    with pytest.raises(SurveyError, match="more than 5 rows"):
        read_book(BOOK)


WORDS = [
    "",
    "BM1",
    "TP1",
    "Σ",
    "1.5",
    "-0",
    "1e99",
    "1,500",
    "2024-05-01",
    "Date",
    "BS",
    "To",
    "距离",
]


@pytest.mark.parametrize("text", [with_column(BOOK, "Distance", [30] * 8), TWO_ROWS, BY_SETUP])
@settings(max_examples=25)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 7),
            st.integers(0, 3),
            st.sampled_from(WORDS)
            | st.binary(max_size=9).map(lambda raw: raw.decode("gb18030", "replace")),
        ),
        max_size=8,
    ),
    own_datum=st.booleans(),
)
def test_any_cells_give_readings_or_a_clear_error(text, edits, own_datum):
    rows = cells(text)
    for row, column, cell in edits:
        rows[row][column] = cell
    try:
        survey = read_field_book(rows, source([], own_datum=True) if own_datum else source())
    except SurveyError as error:
        assert "2024-03-01.dat" in str(error)  # noqa: PT017 - either outcome is right
    else:
        assert survey is None or survey.readings["level_m"].notna().all()
