import pandas as pd
import pytest

from tests.settlewatch.surveys.table_files import LONG, RECORD, WIDE, read, refusal, values

HEADER = "plate,date,settlement_mm\n"
CHINESE = "测点,日期,累计沉降(mm)\n"
FULL_WIDTH = str.maketrans("0123456789.-", "０１２３４５６７８９．－")


@pytest.mark.parametrize(
    "content",
    [
        *((CHINESE + LONG).encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "gb18030")),
        (HEADER + LONG).replace("\n", "\r\n"),
        (HEADER + LONG).replace("\n", "\r"),
        (HEADER + LONG).rstrip(),
        *((HEADER + LONG).replace(",", mark) for mark in ("\t", "|", " ", "   ", "，", ", ")),
        (HEADER + LONG).replace(",", ";").replace(".", ","),
        "sep=;\n" + (HEADER + LONG).replace(",", ";"),
        HEADER + LONG.translate(FULL_WIDTH),
        HEADER + LONG.replace("12.5", "1.25 cm"),
    ],
)
def test_text_reads_alike_however_it_was_saved(tmp_path, content):
    survey = read(tmp_path, content)
    assert (values(survey), survey.rejects) == (RECORD, ())


@pytest.mark.parametrize(
    "cell",
    [
        "2024/3/15",
        "2024.03.15",
        "20240315",
        "15/03/2024",
        "3/15/2024",
        "15-Mar-24",
        "15 maart 2024",
        "15 de marzo de 2024",
        '"March 15, 2024"',
        "2024年3月15日",
        "2024년 3월 15일",
        "令和6年3月15日",
        "2024-03-15T09:30:00",
        "45366",
    ],
)
def test_the_usual_spellings_of_a_date(tmp_path, cell):
    assert values(read(tmp_path, f"{HEADER}SP-1,{cell},21\n")) == [RECORD[2]]


def test_day_or_month_first_is_never_guessed(tmp_path):
    text = HEADER + "SP-1,01/03/2024,0\nSP-1,08/03/2024,12.5\n"
    assert "date_order" in refusal(tmp_path, text)
    assert values(read(tmp_path, text, date_order="DMY")) == RECORD[:2]
    assert values(read(tmp_path, text + "SP-1,15/03/2024,21\n")) == RECORD[:3]


def test_a_column_of_times_joins_its_dates(tmp_path):
    rows = read(tmp_path, "Date,Time,SP-1 (mm)\n2024-03-01,14:30,5\n").readings
    assert list(rows["date"]) == [pd.Timestamp("2024-03-01 14:30")]


def test_a_mark_that_may_part_thousands_needs_the_setting(tmp_path):
    text = "Date;SP-1 (mm)\n2024-03-01;987\n2024-03-08;1.012\n"
    assert "decimal" in refusal(tmp_path, text)
    assert list(read(tmp_path, text, decimal=",").readings["settlement_mm"]) == [987, 1012]


def test_names_do_not_rest_on_a_guessed_code_page(tmp_path):
    content = (HEADER + "东1,2024-03-01,5\n").encode("gb18030")
    assert "encoding" in refusal(tmp_path, content)
    assert list(read(tmp_path, content, encoding="gb18030").readings["plate"]) == ["东1"]


@pytest.mark.parametrize("cell", ["", "-", "—", "/", "n/a", "未测"])
def test_a_dash_is_no_reading_and_no_fault(tmp_path, cell):
    survey = read(tmp_path, HEADER + LONG.replace("12.5", cell))
    assert (values(survey), survey.rejects) == (RECORD[:1] + RECORD[2:], ())


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("SP-1,2024-03-22,flooded", "not a number"),
        ("SP-1,2024-03-22,2O.5", "not a number"),
        ("SP-1,2024-02-30,25", "not a date"),
        ("SP-1,,25", "no date"),
        (",2024-03-22,25", "no plate"),
        ("SP-1,2024-03-22,25,5", "fields"),
    ],
)
def test_a_bad_row_is_rejected_and_the_others_go_on(tmp_path, row, cause):
    survey = read(tmp_path, HEADER + LONG.replace("SP-2", f"{row}\nSP-2", 1))
    assert values(survey) == RECORD
    assert [(reject.row, cause in reject.reason) for reject in survey.rejects] == [(5, True)]


def test_a_half_copied_file_never_gives_half_a_number(tmp_path):
    rows = [("SP-1", f"2024-03-{day:02}", 100.25 + 10 * day) for day in range(1, 6)]
    text = HEADER + "".join(f"{plate},{day},{mm}\n" for plate, day, mm in rows)
    for end in range(len(text) - 25, len(text)):
        assert values(read(tmp_path, text[:end])) in (rows[:3], rows[:4], rows)


def test_a_formula_copied_past_the_last_survey_is_no_flat_tail(tmp_path):
    text = (
        "Date,Level (m),Cumulative settlement (mm)\n2024-03-01,3.2,0\n2024-03-08,3.188,12\n"
        "2024-03-15,,12\n2024-03-22,,12\n"
    )
    survey = read(tmp_path, text)
    assert list(survey.readings["row"]) == [2, 3]
    assert [reject.row for reject in survey.rejects] == [4, 5]


def test_an_unexplained_column_of_a_wide_table_is_reported(tmp_path):
    survey = read(tmp_path, "Date,SP-1 (mm),SP-2 (mm),Quay\n" + WIDE.replace("\n", ",7\n"))
    assert values(survey) == RECORD
    assert "Quay" in survey.rejects[0].reason


@pytest.mark.parametrize(
    ("remark", "event"),
    [
        ("rod extended", "rod_changed"),
        ("接管", "rod_changed"),
        ("hit by a truck", "disturbed"),
        ("not disturbed", ""),
        ("sunny", ""),
    ],
)
def test_a_remark_logs_an_event(tmp_path, remark, event):
    text = f"Date,Level (m),Remarks\n2024-03-01,3.2,\n2024-03-08,4.188,{remark}\n"
    assert list(read(tmp_path, text).readings["event"]) == ["", event]


def test_an_event_in_place_of_a_reading_goes_to_the_next_one(tmp_path):
    rows = read(tmp_path, "Date,SP-1,SP-2\n" + WIDE.replace("12.5", "damaged"), unit="mm").readings
    assert rows.query("event != ''")[["plate", "row"]].to_numpy().tolist() == [["SP-1", 4]]


def test_a_remark_on_a_whole_survey_is_about_the_plate_that_it_names(tmp_path):
    text = "Date,SP-1,SP-10,Notes\n2024-03-01,0,0,\n2024-03-08,5,6,SP-10 knocked\n"
    rows = read(tmp_path, text, unit="mm").readings
    assert list(rows.query("event == 'disturbed'")["plate"]) == ["SP-10"]
