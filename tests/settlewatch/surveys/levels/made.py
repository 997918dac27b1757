"""Level files and field books of our own making, written from known levels."""

from pathlib import Path

from settlewatch.surveys.levels import read_field_book, read_level_file
from settlewatch.surveys.options import Levelling, SourceOptions
from settlewatch.surveys.source import Source

TRUE_M = {"BM1": 5.0, "BM2": 5.62, "TP1": 5.31, "TP2": 4.87, "TP3": 5.44}
TRUE_M |= {"SP1": 5.1234, "SP2": 4.7561, "SP3": 5.4329, "SP4": 4.9017}
# A route lists its points in order; those in brackets are side sights.
LOOP = "BM1 (SP1) (SP2) TP1 SP3 (SP4) TP2 BM1"
PLATES_M = {name: level_m for name, level_m in TRUE_M.items() if name.startswith("SP")}
BM1 = [{"name": "BM1", "level_m": 5.0}]
BOTH = [*BM1, {"name": "BM2", "level_m": 5.62}]


def source(benchmarks=BM1, name="2024-03-01.dat", own_datum=False, is_plate=None, **settings):
    options = {
        key: settings.pop(key) for key in list(settings) if key in SourceOptions.model_fields
    }
    levelling = Levelling(benchmarks=benchmarks, **settings)
    return Source(Path(name), name, SourceOptions(**options), levelling, own_datum, is_plate)


def read(text, *arguments, **settings):
    data = text.encode() if isinstance(text, str) else text
    return read_level_file(data, source(*arguments, **settings))


def read_book(text, *arguments, **settings):
    rows = [row.split("|") for row in text.splitlines()]
    return read_field_book(rows, source(*arguments, **settings))


def levels(survey):
    assert survey.readings["plate"].is_unique
    return dict(zip(survey.readings["plate"], survey.readings["level_m"], strict=True))


def setups(route, error_m=0.0):
    """Each set-up's sights as (role, point, reading, height), with the error in the last."""
    start, *others = route.split()
    found, behind, height_m = [], start, 0.0
    for name in others:
        if not found or found[-1][-1][0] == "fore":
            back_m = 1.4 + 0.0137 * (len(found) % 20)
            found.append([("back", behind, back_m, height_m)])
        point = name.strip("()")
        rise_m = TRUE_M.get(point, 5.2) - TRUE_M.get(behind, 5.2)
        rise_m += error_m if name is others[-1] else 0
        role = "fore" if name == point else "side"
        found[-1].append((role, point, back_m - rise_m, height_m + rise_m))
        if role == "fore":
            behind, height_m = point, height_m + rise_m
    return found


def in_order(sights, method, number):
    """The sights in the order that a method takes them, each with its count so far."""
    back, *sides, fore = sights
    letters = method.lstrip("a")
    if method[0] == "a" and number % 2:
        letters = letters.translate(str.maketrans("BF", "FB"))
    taken = [(back if c == "B" else fore, letters[:i].count(c)) for i, c in enumerate(letters)]
    return taken, sides


def gsi(*routes, width=8, method="BF", unit="8", error_m=0.0):
    step_m = {"0": 1e-3, "1": 0.3048e-3, "6": 1e-4, "7": 0.3048e-4, "8": 1e-5}[unit]
    rows = []

    def record(first, text, *values):
        words = [f"{first}{len(rows) + 1:04}+{text:0>{width}}"]
        words += [f"{i:.<4}0{unit}{round(m / step_m):+0{width + 1}}" for i, m in values]
        rows.append("*" * (width == 16) + " ".join(words) + " \r\n")

    for route in routes:
        record("41", "?......" + str(["BF", "BFFB", "aBF", "aBFFB"].index(method) + 1))
        record("11", route.split()[0], ("83", 0))
        for number, sights in enumerate(setups(route, error_m)):
            taken, sides = in_order(sights, method, number)
            for (role, point, reading_m, _), count in taken:
                record(
                    "11", point, ("32", 25), (str(331 + (role == "fore") + 4 * count), reading_m)
                )
            record("11", sights[-1][1], ("574", 50 * number + 50), ("83", sights[-1][3]))
            for _, point, reading_m, height_m in sides:
                record("11", point, ("32", 10), ("333", reading_m))
                record("11", point, ("83", height_m))
    return "".join(rows)


def dini_records(routes, method, error_m, stores_heights):
    for run, route in enumerate(routes, 1):
        yield "TO ", f"Start-Line{method:>11}{run:>6}", [None] * 3
        yield "KD1", f"{route.split()[0]:>8}{run:>19}", [None, None, ("Z", 0)]
        for number, sights in enumerate(setups(route, error_m)):
            taken, sides = in_order(sights, method, number)
            for (role, point, reading_m, _), _ in taken:
                values = [("R" + role[0], reading_m), ("HD", 25), None]
                yield "KD1", f"{point:>8}      09:30:001{run:>4}", values
            end, end_m = f"{sights[-1][1]:>8}{run:>19}", sights[-1][3]
            if stores_heights:
                yield "KD1", end, [None, None, ("Z", end_m)]
            for _, point, reading_m, height_m in sides:
                values = [("Rz", reading_m), ("HD", 10), ("Z", height_m)]
                yield "KD1", f"{point:>8}      09:31:001{run:>4}", values
        yield "KD1", end, [("Sh", end_m), None, None]
        yield "KD2", end, [("Db", 25 * number + 25), ("Df", 25 * number + 25), ("Z", end_m)]
        yield "TO ", f"End-Line{run:>19}", [None] * 3


def m5(*routes, method="BF", unit="m", error_m=0.0):
    def block(value):
        scale = {"m": 1, "ft": 0.3048}[unit]
        return f"{value[0]:<2} {value[1] / scale:14.5f} {unit:<4}" if value else " " * 22

    records = enumerate(dini_records(routes, method, error_m, True), 1)
    return "".join(
        f"For M5|Adr{n:>6}|{kind} {text}|{'|'.join(map(block, values))}| \r\n"
        for n, (kind, text, values) in records
    )


def rec500(*routes, method="BF", stores_heights=False, error_m=0.0):
    def block(value, width):
        return f" {value[0]:<2}{value[1]:{width}.4f}" if value else " " * (width + 3)

    records = enumerate(dini_records(routes, method, error_m, stores_heights), 1)
    return "".join(
        f"{n:>7} {text}{''.join(map(block, values, (12, 13, 9)))}\r\n"
        for n, (_, text, values) in records
    )


def book(*routes, header="Point|BS|IS|FS", two_rows=False, error_m=0.0):
    rows = []
    for route in routes:
        for number, sights in enumerate(setups(route, error_m)):
            for role, point, reading_m, _ in sights:
                if role != "back" or two_rows or number == 0:
                    rows.append([point, "", "", ""])
                rows[-1][["back", "side", "fore"].index(role) + 1] = f"{reading_m:.4f}"
    return "\n".join([header, *map("|".join, rows)]) + "\n"
