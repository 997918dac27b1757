"""DiNi M5: `For M5|Adr    5|KD1 information|value|value|value|`."""

import re

from settlewatch.surveys.levels.dini import DiniParser, Value
from settlewatch.surveys.levels.lines import NotALevel, Unreadable

SIGNATURE = r"^\s*For[ _]M5\|Adr"
_VALUE = re.compile(r"([A-Za-z][A-Za-z0-9_]?)\s+(\S+)\s*(\S*)")
_TOTAL_STATION_LABELS = ("Hz", "V1", "SD", "X", "Y")


class M5Parser(DiniParser):
    """Builds a book from a file's rows."""

    def take(self, text: str, row: int) -> None:
        """Read one row."""
        fields = text.split("|")
        if len(fields) != 7 or not re.match(SIGNATURE, text):
            raise Unreadable
        kind, information = fields[2][:3].strip(), fields[2][4:]
        if kind in ("TO", "TI"):
            self.take_record(information, [], row)
            return
        blocks = [_VALUE.fullmatch(block.strip()) for block in fields[3:6] if block.strip()]
        values = [Value(*block.groups()) for block in blocks if block]
        if any(value.label in _TOTAL_STATION_LABELS for value in values):
            raise NotALevel
        marked_as_error = fields[6].strip() and "#####" not in information
        shifted = information.isascii() and len(information) != 27
        if len(values) < len(blocks) or marked_as_error or shifted:
            raise Unreadable
        if values:
            self.take_record(information, values, row)
