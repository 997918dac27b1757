"""What the load was doing between each reading and the one before."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning.constants import SAME_CHANGE_DAYS
from settlewatch.days import Floats
from settlewatch.loading.history import LoadHistory

Mask = NDArray[np.bool_]
# First day, last day, and whether the load rose.
Change = tuple[float, float, bool]


@dataclass(frozen=True)
class LoadPhases:
    """A value for each reading.

    Attributes:
        lifting: The load record shows load going on.
        unloading: It shows load or vacuum coming off.
        may_be_lifting: Also where the full load was not yet on, and there is no record.
        load_changed: A change of load began or ended.
        days_since_change: Since the last such change, or since the first reading.
    """

    lifting: Mask
    unloading: Mask
    may_be_lifting: Mask
    load_changed: Mask
    days_since_change: Floats


def load_phases(days: Floats, load: LoadHistory) -> LoadPhases:
    lifting, unloading, load_changed = np.zeros((3, len(days)), dtype=bool)
    changes = _changes(load)
    days_since_change = days - days[0]
    for first, last, rising in changes:
        # A load is often written down a survey late, and one day's may follow that day's survey.
        start = int(days.searchsorted(first))
        end = int(days.searchsorted(last, "left" if rising and last > first else "right"))
        (lifting if rising else unloading)[start : end + 1] = True
    starts = [] if load.start_day is None else [load.start_day]
    for turn in sorted({*(day for change in changes for day in change[:2]), *starts}):
        at, after = int(days.searchsorted(turn)), int(days.searchsorted(turn, "right"))
        if turn > days[0] or (turn == days[0] and changes):
            load_changed[at : after + 1] = True
            days_since_change[at:] = days[at:] - turn
    unrecorded = np.zeros(len(days), dtype=bool)
    if load.start_day is None:
        unrecorded[:] = load.state == "loading" and not load.lifts
    elif not any(lift.end_day > days[0] and lift.start_day < load.start_day for lift in load.lifts):
        unrecorded[: days.searchsorted(load.start_day, "right") + 1] = True
    return LoadPhases(lifting, unloading, lifting | unrecorded, load_changed, days_since_change)


def load_groups(loads: Sequence[LoadHistory]) -> list[int]:
    """A number for each plate, shared by those whose load changed at about the same times."""
    firsts: list[list[Change]] = []
    groups = []
    for own in map(_changes, loads):
        alike = (n for n, other in enumerate(firsts) if _within(own, other) and _within(other, own))
        groups.append(next(alike, len(firsts)))
        if groups[-1] == len(firsts):
            firsts.append(own)
    return groups


def _changes(load: LoadHistory) -> list[Change]:
    changes = [(lift.start_day, lift.end_day, lift.load_kpa > 0) for lift in load.lifts]
    changes += [(first, last, False) for first, last in load.lapses]
    changes += [(last, last, True) for _, last in load.lapses]
    if load.end_day is not None:
        changes.append((load.end_day, np.inf, False))
    return changes


def _within(changes: list[Change], others: list[Change]) -> bool:
    return all(
        any(
            up == rising and a - SAME_CHANGE_DAYS <= last and first <= b + SAME_CHANGE_DAYS
            for a, b, up in others
        )
        for first, last, rising in changes
    )
