"""Draw the figures of theory.md and creep.md from simulated zones, and print the numbers quoted.

Run from the top of the repository: python -m docs.figures
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

from benchmarks.cleaning import Plate, cleaned
from benchmarks.ground import simulate_zone
from settlewatch import Forecast, Record, fit_asaoka, fit_hyperbolic, fit_three_point
from settlewatch.creep.service import in_service
from settlewatch.creep.soil import CreepSettings, creep_prior
from settlewatch.departures import ZONE_GAIN, find_departures
from settlewatch.forecast import forecast_zone, grid
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.window import take_window
from settlewatch.loading import Lift, LoadHistory

FOLDER = Path(__file__).with_name("figures")
ZONE = simulate_zone("drains", 10)
LOAD = LoadHistory("constant", tuple(Lift(*ramp) for ramp in ZONE.ramps), ZONE.full_load_day)
# The slowest plate, which decides the zone's verdict.
PLATE = int((ZONE.true_at(ZONE.full_load_day + 100) / ZONE.final_mm).argmin())
EARLY_DAY, LATE_DAY = ZONE.full_load_day + 55, ZONE.full_load_day + 145
LIMIT_PCT = 90
BLUE, ORANGE, GREY = "#1f5fa8", "#d9730d", "#777777"


def records(day):
    return [Record(ZONE.survey_days, mm).between(None, day) for mm in ZONE.read_mm]


def forecast(day):
    return forecast_zone(records(day), [LOAD] * len(ZONE.read_mm))[PLATE]


def true_pct(day):
    return 100 * ZONE.true_at(day)[PLATE] / ZONE.final_mm[PLATE]


def panels(columns=1, **options):
    return plt.subplots(1, columns, figsize=(9, 3.4), layout="constrained", **options)


def save(figure, name):
    """Write a PNG of 64 colours, which is a third of the size."""
    figure.canvas.draw()
    image = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
    image.quantize(64, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


def draw_readings():
    record = records(LATE_DAY)[PLATE]
    window = take_window(record, LOAD)
    figure, axes = panels()
    for i, (first_day, last_day, kpa) in enumerate(ZONE.ramps):
        axes.axvspan(first_day, last_day, color="#eeeeee", label=None if i else "Lifts")
        axes.text(
            (first_day + last_day) / 2, record.settlement_mm[-1], f"{kpa:.0f} kPa", ha="center"
        )
    axes.plot(record.days, record.settlement_mm, ".", color=GREY, label="Readings")
    days = window.full_load_day + window.age_days
    axes.plot(
        days, window.settlement_mm, "o", color=BLUE, mfc="none", label="The forecast's points"
    )
    axes.set(xlabel="Day", ylabel="Settlement, mm", yinverted=True)
    axes.legend()
    save(figure, "readings")


def draw_textbook():
    record = records(LATE_DAY)[PLATE].between(ZONE.full_load_day)
    fits = fit_hyperbolic(record), fit_three_point(record), fit_asaoka(record)
    hyperbola, three_point, asaoka = fits
    figure, (left, middle, right) = panels(3)
    t, gained_mm = record.days[1:] - record.days[0], record.settlement_mm[1:] - hyperbola.s0_mm
    left.plot(t, t / gained_mm, ".", color=GREY)
    left.plot(t, hyperbola.alpha_days_per_mm + hyperbola.beta_per_mm * t, color=BLUE)
    left.set(xlabel="t − t₀, days", ylabel="(t − t₀) / (s − s₀), days/mm")
    middle.plot(record.days, record.settlement_mm, ".", color=GREY)
    days = np.linspace(three_point.days[0], LATE_DAY + 120)
    middle.plot(days, three_point.settlement_at(days), color=BLUE)
    middle.plot(three_point.days, three_point.points_mm, "o", color=ORANGE)
    middle.set(xlabel="Day", ylabel="s, mm", yinverted=True)
    steps_mm = asaoka.steps_mm(record)
    ends_mm = np.array([steps_mm[0], asaoka.final_mm])
    right.plot(steps_mm[:-1], steps_mm[1:], ".", color=GREY)
    right.plot(ends_mm, ends_mm, ":", color=GREY)
    right.plot(ends_mm, asaoka.beta0_mm + asaoka.beta1 * ends_mm, color=BLUE)
    right.set(xlabel="s one step earlier, mm", ylabel="s, mm")
    for axes, name, fit in zip(
        figure.axes, ("Hyperbolic", "Three-point", "Asaoka"), fits, strict=True
    ):
        axes.set_title(f"{name}: {fit.final_mm:.0f} mm")
        print(
            name, f"{fit.final_mm:.0f} mm, U {100 * record.settlement_mm[-1] / fit.final_mm:.1f}%"
        )
    save(figure, "textbook")


def draw_shapes():
    figure, axes = panels()
    x = np.geomspace(0.03, 100, 200)
    remaining = shapes().primary @ grid.decay(x * np.exp(grid.LOG_TAUS[0]))[: grid.MODES]
    axes.semilogx(x, remaining.T, color="#dddddd", linewidth=0.6)
    for family in ("exponential", "no_drains", "two_layers", "stiffening", "hyperbola"):
        rows = np.flatnonzero((np.array(shapes().family) == family) & ~shapes().creeps)
        axes.semilogx(x, remaining[rows[len(rows) // 3]], label=family)
    axes.set(xlabel="t / τ", ylabel="R, the share still to come")
    axes.legend()
    save(figure, "shapes")


def draw_forecasts():
    figure, both = panels(2, sharey=True)
    days = np.linspace(ZONE.full_load_day, LATE_DAY + 400, 100)
    for axes, day in zip(both, (EARLY_DAY, LATE_DAY), strict=True):
        fit, record = forecast(day), records(day)[PLATE].between(ZONE.full_load_day)
        axes.fill_between(days, *fit.band_at(days), color="#cfdff2", label="90% band")
        axes.plot(days, fit.settlement_at(days), color=BLUE, label="Median")
        axes.plot(days, [ZONE.true_at(d)[PLATE] for d in days], "--", color=ORANGE, label="Truth")
        axes.plot(record.days, record.settlement_mm, ".", color=GREY, label="Readings")
        axes.set(xlabel="Day", title=f"On day {fit.end_day:.0f}")
        print(
            f"Day {fit.end_day:.0f}: {len(record)} readings,",
            f"final {fit.final_mm:.0f} ({fit.final_low_mm:.0f} to {fit.final_high_mm:.0f}),",
            f"U {np.round(fit.consolidation_pct(), 1)}, true {true_pct(fit.end_day):.1f},",
            f"cautious {fit.cautious_consolidation_pct():.1f}, {fit.parameters}",
        )
    both[0].set(ylabel="Settlement, mm", yinverted=True)
    both[0].legend()
    save(figure, "forecast")


def draw_verdict():
    days = ZONE.survey_days[
        (ZONE.survey_days > EARLY_DAY - 30) & (ZONE.survey_days < LATE_DAY + 90)
    ]
    fits = [fit for fit in map(forecast, days) if isinstance(fit, Forecast)]
    days = np.array([fit.end_day for fit in fits])
    low, mid, high = np.transpose([fit.consolidation_pct() for fit in fits])
    cautious = np.array([fit.cautious_consolidation_pct() for fit in fits])
    truth = [true_pct(day) for day in days]
    ready_day = days[(cautious >= LIMIT_PCT).argmax()]
    figure, axes = panels()
    axes.fill_between(days, low, high, color="#cfdff2", label="90% interval")
    axes.plot(days, mid, color=BLUE, label="Median")
    axes.plot(days, cautious, color="black", label="Cautious figure")
    axes.plot(days, truth, "--", color=ORANGE, label="Truth")
    axes.axhline(LIMIT_PCT, color=GREY, linewidth=0.8)
    axes.axvline(ready_day, color=GREY, linestyle=":", label=f"Passes on day {ready_day:.0f}")
    axes.set(xlabel="Day of the survey", ylabel="U, %")
    axes.legend()
    save(figure, "verdict")
    print(f"Passes on day {ready_day:.0f}; truly on {np.interp(LIMIT_PCT, truth, days):.0f}.")


def draw_cleaning():
    """The zone with a spike and a knock put into one plate, and what the cleaning makes of them."""
    count = ZONE.survey_days.searchsorted(LATE_DAY, "right")
    days = ZONE.survey_days[:count]
    plates = [
        Plate(days, mm[:count].copy(), fill_m[:count], np.zeros(count, dtype=bool))
        for mm, fill_m in zip(ZONE.read_mm, ZONE.fill_m, strict=True)
    ]
    read_mm = plates[PLATE].read_mm
    read_mm[24] += 40
    read_mm[32:] -= 60
    result = cleaned(plates, ZONE.full_load_day)
    plate = result.plates[PLATE].clean
    flagged = plate.flag != ""
    figure, axes = panels()
    axes.plot(days, read_mm, ".", color=GREY, label="As read")
    axes.plot(plate.record.days, plate.record.settlement_mm, color=BLUE, label="Cleaned")
    axes.plot(days[flagged], read_mm[flagged], "o", color=ORANGE, mfc="none", label="Flagged")
    axes.set(xlabel="Day", ylabel="Settlement, mm", yinverted=True)
    axes.legend()
    save(figure, "cleaning")
    print("Cleaning:", days[flagged], [(f.kind, f.day, f.size_mm) for f in result.findings])


def draw_departure():
    """The zone's deepest plate, had the load come off unrecorded on the early day."""
    plate = int(ZONE.final_mm.argmax())
    days = ZONE.survey_days[ZONE.survey_days <= LATE_DAY]
    true_mm = np.interp(days, ZONE.days, ZONE.true_mm[plate])
    stopped_mm = np.minimum(true_mm, ZONE.true_at(EARLY_DAY)[plate])
    record = Record(days, ZONE.read_mm[plate, : len(days)] - true_mm + stopped_mm)
    window = record.between(ZONE.full_load_day)
    departure = find_departures(window, np.full(len(window), 1.7), ZONE_GAIN)[0]
    (earlier,) = forecast_zone([record.between(None, departure.day)], [LOAD])
    ahead = np.linspace(departure.day, LATE_DAY)
    figure, axes = panels()
    axes.fill_between(ahead, *earlier.band_at(ahead), color="#cfdff2", label="90% band")
    axes.plot(ahead, earlier.settlement_at(ahead), color=BLUE, label="Foretold")
    axes.plot(window.days, window.settlement_mm, ".", color="black", label="Readings")
    axes.axvline(departure.day, color=GREY, linestyle=":", label="Departure")
    axes.set(xlabel="Day", ylabel="Settlement, mm", yinverted=True)
    axes.legend()
    save(figure, "departure")
    print(departure)


def draw_unloading():
    """A plate of another zone, whose clay creeps."""
    zone = simulate_zone("drains", 6, realistic=True)
    load = LoadHistory("constant", tuple(Lift(*ramp) for ramp in zone.ramps), zone.full_load_day)
    day = zone.full_load_day + 90
    readings = [Record(zone.survey_days, mm).between(None, day) for mm in zone.read_mm]
    prior = creep_prior(CreepSettings(soil="clay"), None)
    fit = forecast_zone(readings, [load] * len(readings), prior)[0]
    figure, both = panels(2, sharey=True)
    waits = np.linspace(0, 365)
    for axes, share in zip(both, (1.0, 0.7), strict=True):
        kpa = share * sum(lift.load_kpa for lift in load.lifts)
        service = in_service(fit, load, CreepSettings(soil="clay", service_load_kpa=kpa), None, 30)
        low, mid, high = np.percentile(service.residuals_mm(waits), (5, 50, 95), axis=1)
        axes.fill_between(waits, low, high, color="#cfdff2", label="90% interval")
        axes.plot(waits, mid, color=BLUE, label="Median")
        title = f"Service load {share:.0%} of the preload"
        axes.set(xlabel="Further days before unloading", title=title)
    both[0].set(ylabel="Settlement in 30 years of service, mm", ylim=0)
    both[1].legend()
    save(figure, "unloading")


if __name__ == "__main__":
    plt.switch_backend("agg")
    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "font.size": 9})
    print(f"{len(ZONE.final_mm)} plates, lifts {ZONE.ramps}, final {ZONE.final_mm[PLATE]:.0f} mm")
    for draw in (draw_readings, draw_textbook, draw_shapes, draw_forecasts, draw_verdict):
        draw()
    for draw in (draw_cleaning, draw_departure, draw_unloading):
        draw()
