"""Troubles that were invented after the gates were finished, and that set nothing in them."""

import numpy as np

from benchmarks.troubles.readings import from_survey, too_soon
from benchmarks.troubles.records import slow_plate


def benchmark_starts_to_sink(site):
    """From some survey on it takes half to nine tenths of the plates' mean settlement."""
    at, mean_mm = too_soon(site), site.true_mm.mean(axis=0)
    site.error_mm[:, at:] -= site.rng.uniform(0.5, 0.9) * (mean_mm[at:] - mean_mm[at])


def slow_plate_and_a_quick_one_swap_names(site):
    slow_plate(site)
    at, read_mm = too_soon(site), site.true_mm + site.error_mm
    site.error_mm[:2, at:] = (read_mm[1::-1] - site.true_mm[:2])[:, at:]


def increments_written_for_totals(site):
    at, read_mm = too_soon(site), site.true_mm + site.error_mm
    site.error_mm[:, at:] = (np.diff(read_mm, prepend=0) - site.true_mm)[:, at:]


def part_of_the_surcharge_is_borrowed(site):
    """No record shows it, and only a fifth to a half of what was to come still comes."""
    at = too_soon(site)
    to_come_mm = site.true_mm[:, at:] - site.true_mm[:, at : at + 1]
    site.true_mm[:, at:] -= site.rng.uniform(0.5, 0.8) * to_come_mm


def sign_changes_within_the_file(site):
    at = too_soon(site)
    site.edits.append(
        lambda t: t.assign(
            settlement_mm=t["settlement_mm"] * np.where(from_survey(t, site, at), -1, 1)
        )
    )


KINDS = [
    benchmark_starts_to_sink,
    slow_plate_and_a_quick_one_swap_names,
    increments_written_for_totals,
    part_of_the_surcharge_is_borrowed,
    sign_changes_within_the_file,
]
