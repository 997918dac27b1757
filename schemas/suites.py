"""The Great Expectations suite that survey rows must pass.

`meta["check"]` names each rule in the `rejects` table. The suite is built for each run, since
today's date and the project's plates are part of it.
"""

from collections.abc import Collection
from datetime import date

import great_expectations.expectations as gxe
from great_expectations import ExpectationSuite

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


def readings_suite(known_plates: Collection[str], today: date) -> ExpectationSuite:
    """For rows with a `plate` that is null where they hold only a load."""
    expectations: list[gxe.Expectation] = [
        gxe.ExpectTableColumnsToMatchSet(
            column_set=[*REQUIRED], exact_match=False, meta={"check": "columns"}
        ),
        gxe.ExpectColumnValuesToBeOfType(
            column="date", type_="datetime64", meta={"check": "types"}
        ),
        *(
            gxe.ExpectColumnValuesToBeOfType(column=name, type_="float64", meta={"check": "types"})
            for name in RANGES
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
            for name, (low, high) in RANGES.items()
        ),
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
