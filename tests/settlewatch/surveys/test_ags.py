import pytest

from tests.settlewatch.surveys.table_files import read, refusal, values

KEYS = "LOCA_ID|MONG_ID|MONG_DIS"
PLATE = ["SP1|1|0.00|2024-03-01T09:00|LEV|3.000|m", "SP1|1|0.00|2024-03-08T09:00|LEV|2940|mm"]
LEVELS = [("SP1", "2024-03-01", 3.0), ("SP1", "2024-03-08", 2.94)]


def group(name, headings, rows):
    blank = "|" * headings.count("|")
    lines = [f"GROUP|{name}", f"HEADING|{headings}", f"UNIT|{blank}", f"TYPE|{blank}"]
    lines += [f"DATA|{row}" for row in rows]
    return "".join('"' + line.replace("|", '","') + '"\r\n' for line in lines) + "\r\n"


def ags(readings, instruments=(), more=""):
    return (
        group("PROJ", "PROJ_ID", ["Quay"])
        + group("MOND", f"{KEYS}|MOND_DTIM|MOND_TYPE|MOND_RDNG|MOND_UNIT", readings)
        + group("MONG", f"{KEYS}|MONG_TYPE|MONG_RSCC", instruments)
        + more
    )


@pytest.mark.parametrize(
    "save",
    [str, lambda t: "\ufeff" + t.replace("\r", ""), lambda t: t.replace('"', ""), str.lower],
    ids=["standard", "mark and LF", "no quotes", "lower case"],
)
def test_levels_are_read_with_their_positions(tmp_path, save):
    places = group("LOCA", "LOCA_ID|LOCA_NATE|LOCA_NATN", ["SP1|512.5|88"])
    survey = read(tmp_path, save(ags(PLATE, more=places)), "a.ags")
    assert [(p.upper(), *rest) for p, *rest in values(survey, "level_m")] == LEVELS
    assert list(survey.readings.loc[0, ["x_m", "y_m", "row"]]) == [512.5, 88, 11]
    assert (survey.rejects, survey.unread, survey.listed) == ((), (), ())


def test_a_standpipes_level_is_not_a_plates(tmp_path):
    others = ["SP2||5|2024-03-01|LEV|1.2|m", "SP1|1|0|2024-03-01|TEMP|21|degC"]
    survey = read(tmp_path, ags(PLATE + others, ["SP1|1|0|MSET|", "SP2|A|5.00|SP|", "SP3|||MSET|"]))
    assert values(survey, "level_m") == LEVELS
    assert [one.heading for one in survey.unread] == ["MONG_TYPE SP", "MOND_TYPE TEMP"]
    assert [one.plate for one in survey.listed] == ["SP3"]


@pytest.mark.parametrize(
    ("convention", "settled_mm", "known"),
    [
        ("Positive upwards", 12, True),
        ("Settlement -ve", 12, True),
        ("Down +ve", -12, True),
        ("+ve up, -ve down", -12, False),
        ("", -12, False),
    ],
)
def test_a_displacement_takes_the_stated_sign(tmp_path, convention, settled_mm, known):
    content = ags(["C1|1|0|2024-03-01|DSPC|-1.2|cm"], [f"C1|1|0|HSET|{convention}"])
    (row,) = read(tmp_path, content).readings.itertuples()
    assert (row.settlement_mm, row.sign_known) == (settled_mm, known)


def test_instruments_at_one_location_are_told_apart(tmp_path):
    keys = ["BH1|A|2.00", "BH1|A|6.50", "BH1|B|0", "BH2|A|0"]
    survey = read(tmp_path, ags([f"{key}|2024-03-01|DSPC|5|mm" for key in keys]))
    assert list(survey.readings["plate"]) == ["BH1-A-2", "BH1-A-6.5", "BH1-B", "BH2"]


def test_home_made_codes_are_read_by_their_description_or_by_the_settings(tmp_path):
    described = ["MONG_TYPE|PLT|Settlement plate", "MOND_TYPE|Q|Total settlement"]
    readings, instruments = ["P1|1|0|2024-03-01|Q|7|mm"], ["P1|1|0|PLT|"]
    more = group("ABBR", "ABBR_HDNG|ABBR_CODE|ABBR_DESC", described)
    expected = [("P1", "2024-03-01", 7)]
    assert values(read(tmp_path, ags(readings, instruments, more))) == expected
    headers = {"PLT": "plate", "Q": "settlement"}
    assert values(read(tmp_path, ags(readings, instruments), headers=headers)) == expected
    assert "MONG_TYPE PLT" in refusal(tmp_path, ags(readings, instruments))


def test_bad_rows_are_rejects_and_the_rest_is_read(tmp_path):
    bad = ["SP1|1|0|2024-03-15|LEV|Buried|m", "SP1|1|0|soon|LEV|2.9|m", "||0|2024-03-15|LEV|2.9|m"]
    bad += ["SP1|1|0|2024-03-15|LEV|85|kPa", "SP1|1|0|2024-03-15|LEV"]
    survey = read(tmp_path, ags([*PLATE, *bad, "SP1|1|0|2024-03-22|LEV||m"]))
    assert values(survey, "level_m") == LEVELS
    assert [reject.row for reject in survey.rejects] == [13, 14, 15, 16, 17]


def test_a_half_copied_row_is_not_read_in_the_wrong_unit(tmp_path):
    survey = read(tmp_path, ags(PLATE).partition('m"\r\n\r\n')[0])
    assert (values(survey, "level_m"), len(survey.rejects)) == (LEVELS[:1], 1)


def test_files_that_cannot_be_read_say_why(tmp_path):
    assert "AGS3" in refusal(tmp_path, '"**PROJ"\n"*PROJ_ID","*PROJ_NAME"\n"1","Quay"\n')
    assert "MOND" in refusal(tmp_path, ags([]))
    assert "no unit" in refusal(tmp_path, ags(["SP1|1|0|2024-03-01|LEV|3|"]))
