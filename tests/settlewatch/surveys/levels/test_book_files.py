"""Field books as files, through the entry point that every survey takes."""

from datetime import date

import pytest

from settlewatch.errors import SurveyError
from settlewatch.surveys import SourceOptions, read_survey

BOOK = "BM1,1.500,,\nP1,,1.750,\nTP1,1.200,,1.400\nBM1,,,1.300\n"


def read(tmp_path, text, **options):
    path = tmp_path / "book.csv"
    path.write_text(text)
    rows = read_survey(path, SourceOptions(date=date(2024, 3, 1), **options)).readings
    return dict(zip(rows["plate"], rows["level_m"], strict=True))


def test_a_field_book_with_no_header_is_read_through_the_columns_setting(tmp_path):
    levels_m = read(tmp_path, BOOK, columns="point,backsight,intermediate,foresight")
    assert levels_m["P1"] - levels_m["BM1"] == pytest.approx(-0.25)


def test_a_field_book_that_ends_inside_a_reading_is_refused(tmp_path):
    with pytest.raises(SurveyError, match="ends inside"):
        read(tmp_path, "Point,BS,IS,FS\n" + BOOK[:-3])
