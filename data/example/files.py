"""The example's simulated surveys, each in another layout and with a fault or two.

The sizes, rates and criteria follow the yard in Zhang et al. (2025). No reading is real.
"""

import io
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from importlib.resources import files
from string import Template

import numpy as np
import xlsxwriter

from settlewatch.days import Floats

Lifts = Sequence[tuple[float, float, float]]  # first day, last day, share of the load
Cell = str | float | date


def example_files(today: date) -> dict[str, bytes]:
    """Each file's path and content. Days count back from today; the values never change."""
    noise = np.random.default_rng(2025)
    template = Template(files(__package__).joinpath("project.toml").read_text(encoding="utf-8"))
    project = template.substitute(full_load=_date(today, -160))
    b2 = _b2(today, noise)
    return {
        "project.toml": project.encode(),
        "surveys/A5/settlement.xlsx": _a5(today, noise),
        "surveys/A5/vacuum.csv": _a5_vacuum(today, noise),
        "surveys/A5/piezometers.dat": _a5_piezometers(today, np.random.default_rng(5)),
        "surveys/B2/levels.csv": b2,
        "surveys/B2/levels (1).csv": b2,
        "surveys/C1/沉降观测.csv": _c1(today, noise),
    }


def _a5(today: date, noise: np.random.Generator) -> bytes:
    """Done: vacuum with a water surcharge. A wide workbook, negative downward."""
    days = np.arange(-178.0, 0, 3)
    finals_mm = [495, 580, 610, 1310, 1420, 1560, 1810, 1290]
    lifts = [(-176, -166, 0.85), (-166, -160, 0.15)]
    plates = [
        -_surveyed(days, lifts, final, noise.uniform(0.028, 0.031), noise) for final in finals_mm
    ]
    rows: list[list[Cell]] = [
        [_date(today, day), *values]
        for day, values in zip(days, np.array(plates).T.tolist(), strict=True)
    ]
    rows[31][5] = round(float(plates[4][31]) - 300, 1)  # a typing slip
    rows[40][2] = "-"  # under water that day
    header = ["Date", *(f"A5-{number}" for number in range(1, len(plates) + 1))]
    return _workbook([["Zone A5: cumulative settlement (mm). SIMULATED DATA"], [], header, *rows])


def _a5_vacuum(today: date, noise: np.random.Generator) -> bytes:
    days = np.arange(-178.0, 0)
    gauges_kpa = np.interp(days, [-176, -166], [0, 87])[:, None] * noise.normal(
        1, 0.008, (len(days), 3)
    )
    rows = [
        [_date(today, day), *kpa]
        for day, kpa in zip(days, gauges_kpa.round(1).tolist(), strict=True)
    ]
    return _csv([["Date", *(f"VG-{number} (kPa)" for number in (1, 2, 3))], *rows])


def _a5_piezometers(today: date, noise: np.random.Generator) -> bytes:
    """A logger's table: four tips under plate A5-6, which sink with it and feel the tide."""
    days = np.arange(-178.0, 0, 0.25)
    lifts = [(-176, -166, 0.85), (-166, -160, 0.15)]
    sunk_m = _surveyed(days, lifts, 1560, 0.03, noise) / 1000
    water_kpa = np.interp(days, [-166, -160], [0, 0.15 * 102])
    tide_kpa = 0.8 * np.sin(2 * np.pi * days / 0.5175)
    tips = []
    for depth_m, share, beta in [
        (2, 0.9, 0.032),
        (6, 0.6, 0.024),
        (10, 0.35, 0.019),
        (14, 0.1, 0.013),
    ]:
        drained_kpa = 102 * _degree(days, lifts, beta, immediate=0)
        rest_kpa = 9.81 * (depth_m + share * sunk_m) + tide_kpa + noise.normal(0, 0.4, len(days))
        tips.append((rest_kpa + water_kpa - drained_kpa).round(2))
    midnight = datetime.combine(today, datetime.min.time())
    rows: list[list[Cell]] = [
        ["TOA5", "SIMULATED DATA"],
        ["TIMESTAMP", "RECORD", *(f"PZ{number}_Avg" for number in range(1, 5))],
        ["TS", "RN", *["kPa"] * 4],
        ["", "", *["Avg"] * 4],
    ]
    for number, (day, *kpa) in enumerate(zip(days, *tips, strict=True)):
        rows.append([f'"{midnight + timedelta(days=day)}"', number, *kpa])
    return _csv(rows)


def _b2(today: date, noise: np.random.Generator) -> bytes:
    """Still preloading: two lifts of fill. Levels in a long CSV, which was sent twice."""
    days = np.arange(-202.0, 0, 4)
    lifts = [(-198, -182, 0.5), (-146, -130, 0.5)]
    rows: list[list[Cell]] = [["plate", "date", "level_m", "fill_m", "x_m", "y_m"]]
    for number, final_mm in enumerate([820, 940, 1105, 1010, 1230, 890], 1):
        levels_m = (
            3.2 - _surveyed(days, lifts, final_mm, noise.uniform(0.0095, 0.011), noise) / 1000
        )
        if number == 3:
            levels_m[days > -140] += 1.0  # a rod extension that nobody logged
        place = [260 + 50 * ((number - 1) % 3), 50 * ((number - 1) // 3)]
        for day, level_m, fill_m in zip(days, levels_m, _fill_m(days, lifts, 5.0), strict=True):
            rows.append([f"B2-{number}", _date(today, day), round(level_m, 4), fill_m, *place])
    rows.append(["BM-7", _date(today, days[-1]), 6.4125, "", "", ""])  # a benchmark, not a plate
    return _csv(rows)


def _c1(today: date, noise: np.random.Generator) -> bytes:
    """Being filled. Chinese headers, in the code page of a Chinese Windows."""
    days = np.arange(-45.0, 0, 2)
    lifts = [(-43, -30, 0.35), (-14, 14, 0.65)]
    rows: list[list[Cell]] = [["测点", "观测日期", "本次沉降(mm)", "累计沉降(mm)", "填土高度(m)"]]
    for number, final_mm in enumerate([900, 1050, 1180, 980], 1):
        settled_mm = _surveyed(days, lifts, final_mm, 0.008, noise)
        steps_mm = np.diff(settled_mm, prepend=0).round(1)
        for day, *values in zip(days, steps_mm, settled_mm, _fill_m(days, lifts, 4.5), strict=True):
            rows.append([f"C1-{number}", _date(today, day), *values])
    return _csv(rows, "gb18030")


def _surveyed(
    days: Floats, lifts: Lifts, final_mm: float, beta_per_day: float, noise: np.random.Generator
) -> Floats:
    """Radial consolidation under ramped loads, 8% of it immediate, read to about 1 mm."""
    settled_mm = final_mm * _degree(days, lifts, beta_per_day, immediate=0.08)
    settled_mm += noise.normal(0, 1.0, len(days))
    return np.asarray((settled_mm - settled_mm[0]).round(1))


def _degree(days: Floats, lifts: Lifts, beta_per_day: float, immediate: float) -> Floats:
    degree = np.zeros(len(days))
    for first, last, share in lifts:
        elapsed = days[:, None] - np.linspace(first, last, 40)
        to_come = (1 - immediate) * np.exp(-beta_per_day * np.abs(elapsed))
        degree += share * np.where(elapsed > 0, 1 - to_come, 0).mean(axis=1)
    return degree


def _fill_m(days: Floats, lifts: Lifts, full_m: float) -> Floats:
    placed = [np.interp(days, [first, last], [0, share]) for first, last, share in lifts]
    return np.asarray((full_m * np.sum(placed, axis=0)).round(2))


def _date(today: date, day: float) -> date:
    return today + timedelta(days=float(day))


def _csv(rows: Sequence[Sequence[Cell]], encoding: str = "utf-8") -> bytes:
    return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def _workbook(rows: Sequence[Sequence[Cell]]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    ) as book:
        book.set_properties({"created": datetime(2025, 1, 1)})  # the same bytes each time
        sheet = book.add_worksheet("A5")
        sheet.set_column(0, 0, 12)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()
