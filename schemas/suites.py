"""The Great Expectations suites that survey rows must pass.

`meta["check"]` names each rule in the `rejects` table. A suite is built for each run, since
today's date and the project's plates are part of it.
"""

from collections.abc import Collection, Mapping
from datetime import date

import great_expectations.expectations as gxe
from great_expectations import ExpectationSuite

from settlewatch.surveys.survey import PIEZOMETER_RANGES

REQUIRED = ("plate", "date", "settlement_mm", "level_m")
EARLIEST = date(1950, 1, 1)
# Whole days before today. Great Expectations compares dates one by one, but numbers all at once.
AGE = "age_days"
# Wide on purpose: these catch a wrong unit or column. Odd readings are for cleaning to judge.
RANGES = {
    "settlement_mm": (-30_000, 30_000),
    "level_m": (-500, 9_000),
    "fill_m": (-10, 100),
    "ground_m": (-500, 9_000),
    "vacuum_kpa": (-10, 110),
}
# Two readings of one piezometer for one time may differ by this much: half a metre of water.
MAX_SPREAD_KPA = 5.0


def readings_suite(known_plates: Collection[str], today: date) -> ExpectationSuite:
    """For rows with a `plate` that is null where they hold only a load."""
    expectations: list[gxe.Expectation] = [
        *_dated_numbers(REQUIRED, RANGES, today),
        gxe.ExpectColumnValuesToBeInSet(
            column="plate", value_set=sorted(known_plates), meta={"check": "unknown_plate"}
        ),
        gxe.ExpectCompoundColumnsToBeUnique(
            column_list=["plate", "date"],
            ignore_row_if="any_value_is_missing",
            meta={"check": "duplicate"},
        ),
    ]
    return ExpectationSuite(name="readings", expectations=expectations)


def piezometers_suite(known: Collection[str], today: date) -> ExpectationSuite:
    """For daily values, with their `spread_kpa` and whether each is in its `first_quantity`."""
    expectations: list[gxe.Expectation] = [
        *_dated_numbers(("piezometer", "date", *PIEZOMETER_RANGES), PIEZOMETER_RANGES, today),
        gxe.ExpectColumnValuesToBeInSet(
            column="piezometer", value_set=sorted(known), meta={"check": "unknown_piezometer"}
        ),
        gxe.ExpectColumnValuesToBeBetween(
            column="spread_kpa", max_value=MAX_SPREAD_KPA, meta={"check": "conflict"}
        ),
        gxe.ExpectColumnValuesToBeInSet(
            column="first_quantity", value_set=[True], meta={"check": "quantity"}
        ),
    ]
    return ExpectationSuite(name="piezometers", expectations=expectations)


def _dated_numbers(
    required: Collection[str], ranges: Mapping[str, tuple[int, int]], today: date
) -> list[gxe.Expectation]:
    return [
        gxe.ExpectTableColumnsToMatchSet(
            column_set=[*required], exact_match=False, meta={"check": "columns"}
        ),
        gxe.ExpectColumnValuesToBeOfType(
            column="date", type_="datetime64", meta={"check": "types"}
        ),
        *(
            gxe.ExpectColumnValuesToBeOfType(column=name, type_="float64", meta={"check": "types"})
            for name in ranges
        ),
        gxe.ExpectColumnValuesToNotBeNull(column="date", meta={"check": "no_date"}),
        gxe.ExpectColumnValuesToBeBetween(column=AGE, min_value=0, meta={"check": "future"}),
        gxe.ExpectColumnValuesToBeBetween(
            column=AGE, max_value=(today - EARLIEST).days, meta={"check": "too_old"}
        ),
        *(
            gxe.ExpectColumnValuesToBeBetween(
                column=name, min_value=low, max_value=high, meta={"check": "range"}
            )
            for name, (low, high) in ranges.items()
        ),
    ]
