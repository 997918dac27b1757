"""Troubles in the ground and in the readings, which no record announces."""

import numpy as np
import pandas as pd

from benchmarks.troubles.records import slow_plate, top_up
from benchmarks.troubles.site import LIMIT_PCT, as_levels


def too_soon(site):
    """A survey from the fourth under full load to the last before U reaches 87%."""
    site.since = site.between(site.full + 3, site.reaching(87) - 1)
    site.last = max(site.after(site.since, 250), site.since + 8)
    return site.since


def once_ready(site, surveys):
    """A survey well after the zone is truly ready. The record ends a few surveys later."""
    site.since = max(site.after(site.reaching(LIMIT_PCT), site.rng.uniform(60, 200)), site.full + 8)
    site.last, site.forbidden = site.since + surveys, True
    return site.since


def slowed(site, at, factor, plates=slice(None)):
    """From this survey on, time runs `factor` times as fast for these plates."""
    days = np.minimum(site.days, site.days[at] + (site.days - site.days[at]) * factor)
    site.true_mm[plates] = [np.interp(days, site.days, mm) for mm in site.true_mm[plates]]


def from_survey(table, site, survey):
    return table["date"] >= pd.Timestamp(site.date(site.days[survey]))


def load_off_unrecorded(site):
    slowed(site, too_soon(site), 0)


def load_off_with_rebound(site):
    slowed(site, at := too_soon(site), 0)
    age_days = np.maximum(site.days - site.days[at], 0)
    rise_mm = site.final_mm[:, None] * site.rng.uniform(0.01, 0.05)
    site.true_mm -= rise_mm * -np.expm1(-age_days / site.rng.uniform(3, 60))


def drains_clog(site):
    slowed(site, too_soon(site), 1 / site.rng.uniform(4, 12))


def slow_plate_sticks(site):
    slow_plate(site)
    slowed(site, too_soon(site), 0, slice(1))


def readings_copied_forward(site):
    slowed(site, at := too_soon(site), 0)
    site.error_mm[:, at:] = site.error_mm[:, at : at + 1]


def _accelerating(site, plates):
    """The extra settlement doubles at each survey. It is a danger from 30 mm on."""
    at, first_mm = once_ready(site, 4), site.rng.uniform(5, 60)
    extra_mm = first_mm * (2.0 ** np.clip(np.arange(len(site.days)) - at + 1, 0, 6) - 1)
    site.true_mm[plates] += extra_mm * site.rng.uniform(0.8, 1.2, site.final_mm[plates, None].shape)
    site.since = int((extra_mm > 30).argmax())


def one_plate_accelerates(site):
    _accelerating(site, slice(1))


def whole_zone_accelerates(site):
    _accelerating(site, slice(None))


def one_plate_drops(site):
    site.true_mm[0, once_ready(site, 10) :] += 40 * 50 ** site.rng.random()


def every_plate_drops(site):
    drops_mm = 40 * 10 ** site.rng.random() * site.rng.uniform(0.8, 1.3, (len(site.plates), 1))
    site.true_mm[:, once_ready(site, 10) :] += drops_mm


def top_up_unrecorded(site):
    top_up(site)
    site.since += 2  # at first it is less than the survey's noise


def centimetres_under_a_millimetre_heading(site):
    at = too_soon(site)
    site.edits.append(
        lambda t: t.assign(
            settlement_mm=t["settlement_mm"] / np.where(from_survey(t, site, at), 10, 1)
        )
    )


def no_data_code(site):
    name, at = slow_plate(site), too_soon(site)
    code = float(site.rng.choice([-9999, 9999, -999, 0, -99.9]))

    def coded(table):
        lost = from_survey(table, site, at) & (table["plate"] == name)
        return table.assign(settlement_mm=table["settlement_mm"].mask(lost, code))

    site.edits.append(coded)


def year_mistyped(site):
    first = site.between(2, site.reaching(85))
    site.since = max(first, site.full)

    def mistyped(table):
        wrong = from_survey(table, site, first) & ~from_survey(
            table, site, first + site.between(1, 3)
        )
        return table.assign(date=table["date"].mask(wrong, table["date"] - pd.DateOffset(years=1)))

    site.edits += [mistyped, as_levels]


def day_and_month_swapped(site):
    def swapped(table):
        # Only what had been surveyed by the last night is in the file.
        dates = table["date"].dt
        other = pd.to_datetime(dates.strftime("%Y-%d-%m"), format="%Y-%m-%d", errors="coerce")
        return table.assign(date=other.fillna(table["date"]))

    site.last = site.between(site.full + 3, site.reaching(88))
    site.edits.append(swapped)


def two_target_heights(site):
    slow_plate(site)
    first = site.between(1, site.since)
    flipped = (site.rng.random(len(site.days)) < 0.4) & (np.arange(len(site.days)) > first)
    site.error_mm[0] += site.rng.choice([-1, 1]) * site.rng.uniform(100, 1500) * flipped
    site.edits.append(as_levels)


def baseline_changed_on_every_plate(site):
    """The readings restart from another survey, so each jumps back by its own odd amount."""
    at = too_soon(site)
    site.error_mm[:, at:] -= site.true_mm[:, site.between(2, at), None]


KINDS = [
    load_off_unrecorded,
    load_off_with_rebound,
    drains_clog,
    slow_plate_sticks,
    readings_copied_forward,
    one_plate_accelerates,
    whole_zone_accelerates,
    one_plate_drops,
    every_plate_drops,
    top_up_unrecorded,
    centimetres_under_a_millimetre_heading,
    no_data_code,
    year_mistyped,
    day_and_month_swapped,
    two_target_heights,
    baseline_changed_on_every_plate,
]
