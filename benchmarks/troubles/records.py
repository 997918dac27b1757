"""Troubles with the load records, the files and the list of plates."""

import numpy as np
import pandas as pd

from benchmarks.ground import FILL_KPA_PER_M
from benchmarks.troubles.site import LIMIT_PCT


def _after_it_would_be_ready(site):
    site.since, site.forbidden = (
        site.after(site.reaching(LIMIT_PCT), site.rng.uniform(30, 150)),
        True,
    )
    return site.since


def _log(site, values, name="fill_m", every=1, record=None):
    count = site.last + 1
    table = pd.DataFrame({"plate": record or site.name, "date": site.dates(), name: values[:count]})
    return table[(np.arange(count) % every == 0) | table[name].diff().ne(0)]


def top_up(site, plates=slice(None)):
    """Add a lift of 20 to 50% after the zone would be ready. Returns its height at each survey."""
    at, share = _after_it_would_be_ready(site), site.rng.uniform(0.2, 0.5)
    age_days = np.maximum(site.days - site.days[at - 1] - 1, 0)
    tau_days = max((site.days[site.reaching(LIMIT_PCT)] - site.days[site.full]) / 2, 30)
    site.true_mm[plates] += share * site.final_mm[plates, None] * -np.expm1(-age_days / tau_days)
    site.final_mm[plates] *= 1 + share
    site.forbidden = False
    return np.round(max(share * site.design_fill_m, 0.7) * (age_days > 0), 2)


def slow_plate(site):
    """Make the first plate three times slower, so that it matters. Returns its name."""
    site.since, ramp_days = site.reaching(LIMIT_PCT), site.days[site.full]
    slower_days = np.minimum(site.days, ramp_days + (site.days - ramp_days) / 3)
    site.true_mm[0] = np.interp(slower_days, site.days, site.true_mm[0])
    return site.plates[0]


def fill_short_of_design(site):
    design_m = site.design_fill_m * site.rng.uniform(1.12, 1.8)
    planned = site.date(site.days[site.full] + site.rng.uniform(-5, 30))
    site.keys = [f"design_fill_m = {design_m:.2f}", f"full_load_date = {planned}"]
    _after_it_would_be_ready(site)


def last_stage_never_placed(site):
    end_day, share = site.ramps[-1][1], site.rng.uniform(0.12, 0.6)
    extra = end_day + 20, end_day + 30, share * site.design_fill_m * FILL_KPA_PER_M
    site.keys = [
        f"[[zones.stages]]\nstart = {site.date(a)}\nend = {site.date(b)}\nload_kpa = {kpa:.0f}"
        for a, b, kpa in (*site.ramps, extra)
    ]
    _after_it_would_be_ready(site)


def top_up_in_the_zone_log_only(site):
    logged_m = np.median(site.fill_m, axis=0).round(1) + top_up(site)
    site.files["log.csv"] = _log(site, logged_m, every=site.between(1, 8))
    if site.rng.random() < 0.5:  # the plates' own column was given up, or else is copied on
        site.fill_m[:, site.between(site.full + 1, site.since - 1) :] = np.nan


def top_up_in_ground_levels_only(site):
    added_m = top_up(site)
    ground_m = (2 + site.fill_m + added_m - site.true_mm / 1000)[:, : site.last + 1]
    site.edits.append(lambda table: table.assign(ground_m=ground_m.ravel().round(2)))


def top_up_over_half_the_zone(site):
    site.fill_m[:2] += top_up(site, slice(2))
    site.fill_m[1] = np.nan


def plates_have_less_fill_than_the_log(site):
    logged_m = np.median(site.fill_m, axis=0) * site.rng.uniform(1.3, 1.8)
    site.files["log.csv"], site.keys = _log(site, logged_m.round(1)), []
    _after_it_would_be_ready(site)


def unloading_in_the_zone_log_only(site):
    site.since = at = site.between(site.full + 1, site.reaching(87))
    logged_m = np.median(site.fill_m, axis=0).round(1)
    logged_m[at:] = np.round(logged_m[at] * site.rng.uniform(0, 0.7), 1)
    site.files["log.csv"] = _log(site, logged_m)
    site.true_mm[:, at:] = site.true_mm[:, at - 1 : at]


def vacuum_lost_at_the_gauge_only(site):
    at = _after_it_would_be_ready(site)
    kpa = np.where(site.days > 3, 85.0, 0.0)
    own_kpa = np.tile(kpa[: site.last + 1], len(site.plates))
    site.edits.append(lambda table: table.assign(vacuum_kpa=own_kpa))
    lost_kpa = np.where(site.days >= site.days[at], round(site.rng.uniform(15, 70)), kpa)
    site.files["gauge.csv"] = _log(site, lost_kpa, "vacuum_kpa", record=f"VG{site.name}")
    site.keys.append(f'gauges = ["VG{site.name}"]')


def refused_log_hides_a_top_up(site):
    logged_m = np.median(site.fill_m, axis=0).round(1) + top_up(site)
    site.files["log.csv"] = _log(site, logged_m).rename(columns={"fill_m": "zz", "date": "yy"})


def _moved_out(site, save):
    name = slow_plate(site)

    def split(table):
        save(table[table["plate"] == name], table[table["plate"] != name])
        return table[table["plate"] != name]

    site.edits.append(split)


def slow_plate_in_a_file_with_no_unit(site):
    def save(own, _):
        site.files["south.csv"] = own.rename(columns={"settlement_mm": "settlement"})

    _moved_out(site, save)


def slow_plate_on_a_refused_sheet(site):
    def save(own, others):
        unreadable = own.rename(columns={"settlement_mm": "zz", "fill_m": "yy"})
        site.files["book.xlsx"] = {"North": others[:20], "South": unreadable}

    _moved_out(site, save)


def slow_plate_only_in_the_project_file(site):
    _moved_out(site, lambda *_: None)
    site.tables.append(f'[[plates]]\nname = "{site.plates[0]}"\nx_m = 10\ny_m = 20')


def slow_plate_only_in_a_list_of_positions(site):
    _moved_out(site, lambda *_: None)
    site.files["places.csv"] = pd.DataFrame({"plate": site.plates, "x": 1000.5, "y": 2000.5})


def _without_values(site, text):
    name = slow_plate(site)
    site.edits.append(
        lambda t: t.assign(
            settlement_mm=t["settlement_mm"].astype(object).mask(t["plate"] == name, text)
        )
    )


def slow_plate_always_blank(site):
    _without_values(site, None)


def slow_plate_has_words_for_readings(site):
    _without_values(site, str(site.rng.choice(["buried", "n/a", "-", "损坏", "#REF!"])))


def slow_plate_is_a_blank_column(site):
    _without_values(site, None)
    site.keys = [f"full_load_date = {site.date(site.days[site.full])}"]
    site.edits.append(
        lambda table: (
            table.pivot(index="date", columns="plate", values="settlement_mm")
            .add_suffix(" (mm)")
            .reset_index()
        )
    )


def slow_plate_is_misspelt(site):
    slow_plate(site)
    zone = site.name
    forms = [f"{zone}1", f"{zone}_1", f"{zone} 01", f"{zone}.1", f"{zone[0]}-{zone[1:]}-1"]
    site.plates[0] = str(site.rng.choice([*forms, f"{zone.replace('0', 'O', 1)}-1"]))


def slow_plate_is_no_longer_read(site):
    name = slow_plate(site)
    gone = pd.Timestamp(site.date(site.days[site.between(2, site.since)]))
    site.edits.append(lambda table: table[(table["plate"] != name) | (table["date"] < gone)])


KINDS = [
    fill_short_of_design,
    last_stage_never_placed,
    top_up_in_the_zone_log_only,
    top_up_in_ground_levels_only,
    top_up_over_half_the_zone,
    plates_have_less_fill_than_the_log,
    unloading_in_the_zone_log_only,
    vacuum_lost_at_the_gauge_only,
    refused_log_hides_a_top_up,
    slow_plate_in_a_file_with_no_unit,
    slow_plate_on_a_refused_sheet,
    slow_plate_only_in_the_project_file,
    slow_plate_only_in_a_list_of_positions,
    slow_plate_always_blank,
    slow_plate_has_words_for_readings,
    slow_plate_is_a_blank_column,
    slow_plate_is_misspelt,
    slow_plate_is_no_longer_read,
]
