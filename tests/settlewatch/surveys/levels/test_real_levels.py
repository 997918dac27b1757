"""Files from real instruments give the values that the instruments stored."""

import pytest

from settlewatch.errors import SurveyError
from settlewatch.surveys.levels.formats import parse_level_file
from settlewatch.surveys.levels.points import PointNames
from settlewatch.surveys.levels.reduce import reduce_line
from tests.settlewatch.surveys.levels.made import read, source


@pytest.fixture
def data(shared):
    return lambda name: next((shared / "level-files").rglob(name)).read_bytes()


def run_of(data, line):
    lines = parse_level_file(data, source()).lines
    found = lines[line] if isinstance(line, int) else [x for x in lines if x.name == line][-1]
    return reduce_line(found, PointNames(source()))


@pytest.mark.parametrize(
    ("file", "line", "start", "end", "end_m", "setups", "length_m"),
    [
        ("dna_data.gsi", 0, "G", "1", 0.10905, 1, 46.06469),
        ("test.gsi", 0, "G", "F", -0.46698, 2, 100.50126),
        ("test.gsi", 1, "F", "G", 0.00010, 2, 100.39823),
        ("test.gsi", -1, "U", "T", -0.45099, 28, 1364.03664),
        ("DAY1302.GSI", 0, "R1", "R1", 0.00006, 9, 271.15722),
        ("DAY1302.GSI", 1, "R1", "J2", -1.79616, 2, 85.45899),
        ("DAY1302.GSI", 2, "R1", "R1", -0.00109, 23, 693.09030),
        ("GRO0109.GSI", 0, "R67680", "R67680", 0.00127, 37, 1337.4335),
        ("GRO0509.GSI", 0, "R53879", "R53879", 0.00152, 61, 2134.2053),
        ("GRO0509.GSI", 1, "R53879", "R53879", 0.00041, 18, 391.13410),
        ("GRO2209.GSI", 1, "R52267", "R52267", 0.00016, 36, 1499.4440),
        ("GRO2209.GSI", 2, "R52267", "R52267", 0.00124, 65, 1864.1105),
    ],
)
def test_gsi_runs(data, file, line, start, end, end_m, setups, length_m):
    run = run_of(data(file), line)
    assert (run.start.name, run.end.name, run.end.setups) == (start, end, setups)
    assert run.start_m + run.end.rise_m == pytest.approx(end_m, abs=4.1e-5)
    assert run.end.along_m == pytest.approx(length_m, abs=2e-4)


@pytest.mark.parametrize(
    ("file", "line", "start", "end", "setups", "rise_m", "dz_m", "length_m"),
    [
        ("251219.DAT", "3", "1", "1", 30, -0.00075, 0.00075, 384.80 + 421.51),
        ("251219.DAT", "4", "RPp", "RP1", 4, -0.00098, 4.00098, 75.11 + 83.03),
        ("251219.DAT", "5", "rp1", "2525", 18, -8.54471, 0.00051, 255.83 + 228.75),
        ("251219.DAT", "6", "12479", "104", 4, -0.03091, 0.03091, 68.97 + 64.99),
        ("251219.DAT", "124", "12479", "148", 2, 0.00048, -0.00048, 41.98 + 41.86),
        ("PUSH0809.DAT", "0210", "46", "46", 76, -0.0008, 0.0008, 524.43 + 523.95),
        ("PUSH0809.DAT", "0212", "21", "21", 54, -0.0385, 0.0385, 651.79 + 643.67),
        ("BOT12210.DAT", "1", "R2", "R2", 8, 0.00039, -0.00039, 105.48 + 105.43),
        ("BOT12210.DAT", "2", "R3", "R3", 19, 0.00065, -0.00065, 305.29 + 305.36),
        ("BOT12210.DAT", "3", "R10", "R10", 4, -0.00012, 0.00012, 99.89 + 99.89),
        ("LIH2103.DAT", "1", "R3", "R3", 15, -0.00030, 0.00030, 209.75 + 209.21),
        ("LIH2103.DAT", "2", "R8", "R8", 4, 0.00005, -0.00005, 100.72 + 100.73),
        ("LIH2103.DAT", "3", "R2", "R2", 4, 0.00003, -0.00003, 90.43 + 90.43),
    ],
)
def test_dini_runs(data, file, line, start, end, setups, rise_m, dz_m, length_m):
    run = run_of(data(file), line)
    assert (run.start.name, run.end.name, run.end.setups) == (start, end, setups)
    assert run.end.rise_m == pytest.approx(rise_m, abs=1e-7)
    assert run.end.along_m == pytest.approx(length_m, abs=0.01)
    checks = read(data(file), [], own_datum=True).misclosures
    (check,) = (check for check in checks if check.line.startswith(f"{line} "))
    assert check.misclosure_mm == pytest.approx(-1000 * dz_m)
    assert check.passed == (abs(dz_m) < 0.01)


@pytest.mark.parametrize(
    ("line", "setups", "rise_m"), [("1174", 4, 0.0001), ("1178", 6, 0.0109), ("1432", 5, -0.0012)]
)
def test_rec500_runs(data, line, setups, rise_m):
    run = run_of(data("rec500.txt"), line)
    assert (run.end.setups, run.end.rise_m) == (setups, pytest.approx(rise_m, abs=1.01e-4))


@pytest.mark.parametrize(
    ("file", "lines", "side_sights", "point", "level_m"),
    [
        ("dna_data.gsi", 1, 0, "1", 0.10905),
        ("test.gsi", 32, 0, "F", -0.46698),
        ("DAY1302.GSI", 3, 42, "30", -0.98396),
        ("GRO0109.GSI", 1, 4, "K1.2", -0.04398),
        ("GRO0509.GSI", 2, 11, "A7", 3.53768),
        ("GRO2209.GSI", 3, 11, "T1", 6.57100),
        ("251219.DAT", 5, 44, "6", 0.07986),
        ("251219.DAT", 5, 44, "2525", 134.53009),
        ("PUSH0809.DAT", 2, 0, "46", 100.0),
        ("BOT12210.DAT", 4, 5, "R4", -1.94455),
        ("LIH2103.DAT", 3, 29, "3.1", 1.21187),
        ("rec500.txt", 25, 0, "316", -0.0264),
    ],
)
def test_points_on_the_files_own_datum(data, file, lines, side_sights, point, level_m):
    book = parse_level_file(data(file), source())
    assert (len(book.lines), book.rejects) == (lines, [])
    assert sum(len(setup.sides) for line in book.lines for setup in line.setups) == side_sights
    readings = read(data(file), [], own_datum=True).readings
    first_m = readings.loc[readings["plate"] == point, "level_m"].iloc[0]
    assert first_m == pytest.approx(level_m, abs=4.1e-5)


def test_a_set_up_that_is_missing_from_the_file_spoils_only_its_line(data):
    assert sum(len(x.setups) for x in parse_level_file(data("test.gsi"), source()).lines) == 336
    rejects = read(data("test.gsi"), [], own_datum=True).rejects
    (spoiled,) = (reject for reject in rejects if "stored height" in reject.reason)
    assert 530 <= spoiled.row <= 534
    assert "664.5 mm" in spoiled.reason


def test_lines_hang_on_one_benchmark_through_each_other(data):
    survey = read(data("LIH2103.DAT"), [{"name": "R3", "level_m": 10.0}])
    assert survey.rejects == ()
    assert [check.passed for check in survey.misclosures] == [True] * len(survey.misclosures)
    level_m = survey.readings.set_index("plate")["level_m"]
    assert level_m["3.1"] == pytest.approx(11.21187, abs=1e-4)
    assert level_m["R9"] - level_m["R8"] == pytest.approx(0.66597, abs=1e-4)


@pytest.mark.parametrize("file", ["tps_data.gsi", "180416-2.m5"])
def test_total_station_files_are_refused(data, file):
    with pytest.raises(SurveyError, match="total station"):
        read(data(file))
