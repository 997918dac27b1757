"""One entry point for every kind of survey file."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from settlewatch.surveys.options import Levelling, SourceOptions
from settlewatch.surveys.survey import COLUMNS, Survey


def read_survey(
    path: str | Path,
    options: SourceOptions | None = None,
    levelling: Levelling | None = None,
    *,
    shown_as: str | None = None,
    own_datum: bool = True,
    is_plate: Callable[[str], bool] | None = None,
) -> Survey:
    """Read a plain long or wide table."""
    path = Path(path)
    t = pd.read_excel(path, engine="calamine") if "xls" in path.suffix else pd.read_csv(path)
    t["row"] = t.index + 2
    if "plate" not in t:
        what = "vacuum_kpa" if "vacuum" in path.stem else "settlement_mm"
        t = t.rename(columns={t.columns[0]: "date"})
        t = t.melt(["date", "row"], var_name="plate", value_name=what)
    t["date"] = pd.to_datetime(t["date"])
    t = t.assign(sign_known=False, event="", value_read="", sheet="")
    return Survey(t.reindex(columns=list(COLUMNS)).astype(COLUMNS))
