"""Numbers as people type them: decimal commas, thousands marks, full-width digits, units."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from settlewatch.surveys.remarks import event_in

PLAIN = r"^[+-]?([0-9]{1,15}(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"
THOUSANDS_OR_DECIMALS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_SIGNS = dict.fromkeys(map(ord, "−–‐‑‒△▲"), "-") | {ord("。"): "."}
_TYPED = re.compile(
    r"(?P<open>\()?(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)"
    r"(?P<power>e[+-]?[0-9]{1,2})?(?P<minus>-)?(?(open)\)) ?(?P<unit>mm|cm|m|kpa)?"
    r"(?P<remark>[ (\u2e80-\ud7ff].*)?"
)


@dataclass(frozen=True, slots=True)
class Spelled:
    """A typed number, read both ways. None where that decimal mark cannot have been meant."""

    with_point: float | None
    with_comma: float | None
    unit: str | None = None


@lru_cache(maxsize=1 << 16)
def spelled_number(cell: str) -> Spelled | None:
    """The number in a cell, or None. A remark may follow it only if it logs an event."""
    if len(cell) > 60:
        return None
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).lower().lstrip("'")
    found = _TYPED.fullmatch(text)
    if not found or (found["remark"] and not _follows_a_reading(found["remark"], found["unit"])):
        return None
    negative = found["sign"] == "-" or found["open"] or found["minus"]
    scale = (-1 if negative else 1) * float(f"1{found['power'] or ''}")
    point, comma = (_value(found["digits"], a, b, scale) for a, b in ((".", ","), (",", ".")))
    if point is None and comma is None:
        return None
    return Spelled(point, comma, "kPa" if found["unit"] == "kpa" else found["unit"])


def _follows_a_reading(remark: str, unit: str | None) -> bool:
    # In "1.0 m rod added" the number is the rod's length, so ask for brackets or no unit.
    return bool(event_in(remark)) and (remark.strip().startswith("(") or unit is None)


def _value(digits: str, decimal: str, thousands: str, scale: float) -> float | None:
    whole, _, fraction = digits.partition(decimal)
    grouped = re.fullmatch(rf"[0-9]*|[1-9][0-9]{{0,2}}([{thousands}' ][0-9]{{3}})+", whole)
    if not grouped or (fraction and not fraction.isdigit()):
        return None
    return scale * float(f"0{re.sub('[^0-9]', '', whole)}.{fraction}")
