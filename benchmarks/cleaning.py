"""How many injected faults the cleaning catches, and how many good readings it flags.

Run: python -m benchmarks.cleaning [--zones 4000] [--first-seed 400000] [--uneven]
"""

import argparse
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from benchmarks.ground import GROUNDS, simulate_zone
from settlewatch.cleaning.plates import RawPlate
from settlewatch.criteria import Criteria
from settlewatch.days import to_date
from settlewatch.loading import LoadPlan
from settlewatch.loading.history import LoadReadings
from settlewatch.zone import SurveyedPlate, Zone, clean

OF_A_PLATE = [
    "spike",
    "typing slip",
    "duplicate",
    "first reading",
    "newest reading",
    "rod extension",
    "rod cut",
    "knock up",
    "knock down",
    "re-zeroed",
    "stuck",
]
OF_A_SURVEY = ["benchmark, one survey", "benchmark, lasting"]
LASTING = ["rod extension", "rod cut", "knock up", "knock down", "re-zeroed", "benchmark, lasting"]
LEAST_SD, MOST_SD = 6, 100
LAG_DAYS = 20


@dataclass
class Plate:
    days: np.ndarray
    read_mm: np.ndarray
    fill_m: np.ndarray
    bad: np.ndarray


@dataclass
class Fault:
    kind: str
    plate: int
    day: float
    size_sd: float


def inject(kind, plate, at, size_mm, rng, noise_mm):
    """Spoil the plate from reading `at`. Returns the reading and the size that it really used."""
    at = {"first reading": 0, "newest reading": len(plate.days) - 1}.get(kind, at)
    if kind == "typing slip":
        size_mm = rng.choice([-1, 1]) * rng.choice([90, 100, 200, 900, 1000, 9 * plate.read_mm[at]])
    elif kind in ("rod extension", "rod cut"):
        size_mm = rng.choice([500, 1000, 1500, 2000]) * (1 if kind == "rod cut" else -1)
    elif kind in ("knock up", "knock down"):
        size_mm = abs(size_mm) * (1 if kind == "knock down" else -1)
    elif kind == "re-zeroed":
        size_mm = -plate.read_mm[at]
    elif kind == "duplicate":
        for name in vars(plate):
            column = getattr(plate, name)
            setattr(plate, name, np.insert(column, at, column[at]))
        at += rng.integers(2)
    if kind == "stuck":
        at = min(max(at, len(plate.days) // 2), len(plate.days) - 6)
        size_mm = plate.read_mm[-1] - plate.read_mm[at]
        scatter_mm = rng.normal(0, noise_mm * rng.integers(2), len(plate.days) - at - 1)
        plate.read_mm[at + 1 :] = plate.read_mm[at] + scatter_mm
        plate.bad[at - 1 :] = True
    elif kind in LASTING:
        plate.read_mm[at:] += size_mm
    else:
        plate.read_mm[at] += size_mm
        plate.bad[at] = True
    return plate.days[at], abs(size_mm) / noise_mm


def surveyed(zone, count):
    """Each plate's first readings, and their noise."""
    days, read_mm = zone.survey_days[:count], zone.read_mm[:, :count]
    errors_mm = read_mm - np.transpose([zone.true_at(day) for day in days])
    plates = [
        Plate(days, mm.copy(), fill_m[:count], np.zeros(count, dtype=bool))
        for mm, fill_m in zip(read_mm, zone.fill_m, strict=True)
    ]
    return plates, errors_mm


def make_uneven(zone, plates, errors_mm, rng):
    """Plates that are a poor guide to each other, on a site that is in no way faulty.

    Filling reaches each up to 20 days late, some settle a third as much as others, the ground
    moves in fits, and each is missed by one survey in ten. Half the zones have no load record.
    """
    recorded = rng.random() < 0.5
    for plate, true_mm, error_mm in zip(plates, zone.true_mm, errors_mm, strict=True):
        days = plate.days - rng.uniform(0, LAG_DAYS)
        moves_mm = np.diff(np.interp(days, zone.days, true_mm), prepend=0) * rng.uniform(0.3, 1)
        moves_mm *= rng.lognormal(0, np.where(days < zone.full_load_day, 0.1, 0.03))
        plate.read_mm = (moves_mm.cumsum() + error_mm).round(1)
        plate.fill_m = np.interp(days, plate.days, plate.fill_m) * (1 if recorded else np.nan)
        kept = rng.random(len(days)) > 0.1
        for name, column in vars(plate).items():
            setattr(plate, name, column[kept])


def spoilt_zone(seed, uneven=False):
    """Two plates in three get a fault, and one zone in three a disturbed benchmark."""
    rng = np.random.default_rng(seed)
    zone = simulate_zone(GROUNDS[seed % len(GROUNDS)], seed)
    count = max(zone.survey_days.searchsorted(zone.full_load_day + rng.uniform(60, 360)), 20)
    plates, errors_mm = surveyed(zone, count)
    noise_mm = errors_mm.std()
    if uneven:
        make_uneven(zone, plates, errors_mm, rng)

    def draw(plate):
        size_mm = noise_mm * LEAST_SD * (MOST_SD / LEAST_SD) ** rng.random()
        return rng.integers(2, len(plate.days) - 1), size_mm * rng.choice([-1, 1])

    faults = []
    if rng.random() < 1 / 3:
        kind, (at, size_mm) = rng.choice(OF_A_SURVEY), draw(plates[0])
        day = plates[0].days[at]
        for plate in plates:
            at = plate.days.searchsorted(day)
            if day in plate.days or (kind in LASTING and at < len(plate.days)):
                inject(kind, plate, at, size_mm, rng, noise_mm)
        faults.append(Fault(kind, 0, day, abs(size_mm) / noise_mm))
    for number, plate in enumerate(plates):
        if rng.random() < 2 / 3:
            kind = rng.choice(OF_A_PLATE)
            faults.append(Fault(kind, number, *inject(kind, plate, *draw(plate), rng, noise_mm)))
    return plates, faults, zone.full_load_day + LAG_DAYS * uneven


def cleaned(plates, full_load_day):
    members = []
    for number, plate in enumerate(plates):
        count, first = len(plate.days), np.unique(plate.days, return_index=True)[1]
        nothing = np.full(count, np.nan)
        raw = RawPlate(
            f"P{number}",
            plate.days,
            plate.read_mm,
            nothing,
            np.zeros(count, dtype=bool),
            np.zeros(count, dtype=int),
            np.full(count, "", dtype=object),
            np.arange(count),
        )
        load = LoadReadings(plate.days[first], plate.fill_m[first], nothing[first], nothing[first])
        members.append(SurveyedPlate(raw, load))
    unrecorded = np.isnan(plates[0].fill_m).all()
    plan = LoadPlan(full_load_date=to_date(full_load_day) if unrecorded else None)
    zone = Zone("Z", tuple(members), Criteria(), plan)
    return clean(zone, to_date(max(plate.days[-1] for plate in plates)))


def is_caught(fault, plate, result):
    own = result.plates[fault.plate].clean
    findings = [finding for finding in result.findings if finding.plate in ("", own.name)]
    if fault.kind == "stuck":
        return any(finding.kind in ("stuck", "standstill") for finding in findings)
    if fault.kind in LASTING:
        return any(finding.day == fault.day for finding in findings)
    return all(own.flag[plate.bad & (plate.days == fault.day)] != "")


def score(seeds, uneven=False):
    """(kind, size in sd, under constant load, caught) of each fault, and counts of mistakes."""
    outcomes, counts = [], defaultdict(int)
    for seed in seeds:
        plates, faults, full_load_day = spoilt_zone(seed, uneven)
        result = cleaned(plates, full_load_day)
        outcomes += [
            (f.kind, f.size_sd, f.day > full_load_day, is_caught(f, plates[f.plate], result))
            for f in faults
            if f.size_sd >= LEAST_SD
        ]
        for plate, done in zip(plates, result.plates, strict=True):
            counts["good"] += (~plate.bad).sum()
            counts["flagged"] += (done.clean.flag[~plate.bad] != "").sum()
        spoilt = {f"P{fault.plate}" for fault in faults if fault.kind in OF_A_PLATE}
        counts["sound plates"] += len(plates) - len(spoilt)
        for finding in result.findings:
            if finding.plate not in spoilt and all(finding.day != fault.day for fault in faults):
                counts["false findings"] += 1
                counts["false alerts"] += finding.alert or finding.blocks
                counts["false blocks"] += finding.blocks
    return outcomes, counts


def report(outcomes, counts):
    kinds, sizes_sd, constant, caught = map(np.array, zip(*outcomes, strict=True))
    columns = [sizes_sd > 0, sizes_sd < 10, sizes_sd >= 10, constant, ~constant]
    print("| Fault | Count | Caught | 6 to 10 sd | Over 10 sd | Constant load | While loading |")
    print("|---|---|---|---|---|---|---|")
    for kind in [*OF_A_PLATE, *OF_A_SURVEY, "all"]:
        these = (kinds == kind) | (kind == "all")
        shares = [f"{caught[these & c].mean():.1%}" if (these & c).any() else "" for c in columns]
        print(f"| {kind} | {these.sum()} | {' | '.join(shares)} |")
    print(f"\nCaught: {caught.mean():.2%}")
    print(f"Good readings flagged: {counts['flagged'] / counts['good']:.3%} of {counts['good']:,}")
    print(
        f"False findings: {counts['false findings']} on {counts['sound plates']:,} sound plates; "
        f"{counts['false alerts']} alert, and {counts['false blocks']} block"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=4000)
    parser.add_argument("--first-seed", type=int, default=400_000, help="0 to 1999 set the limits")
    parser.add_argument("--uneven", action="store_true", help=make_uneven.__doc__)
    given = parser.parse_args()
    report(*score(range(given.first_seed, given.first_seed + given.zones), given.uneven))
