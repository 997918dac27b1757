"""DiNi REC 500: M5's records in fixed columns, with no bars and no units."""

import re

from settlewatch.surveys.levels.dini import DiniParser, Value
from settlewatch.surveys.levels.lines import NotALevel, Unreadable

SIGNATURE = (
    r"^ {0,6}\d{1,7} (?:.{27} (?:R[bfz ]|L[rvz ]) +-?\d+[.,]\d{3,5} (?:HD|E )"
    r"|.{27} .{15}Hz +-?\d+\.\d+ V1|(?:Start-Line|Zugbeginn) +a?[BFRV]{2,4} )"
)
# Where each label starts and where its number ends, counted from the information field's end.
_BLOCKS = ((1, 15), (16, 31), (32, 43))


class Rec500Parser(DiniParser):
    """Builds a book from a file's rows."""

    def take(self, text: str, row: int) -> None:
        """Read one row."""
        address = re.match(r" {0,6}\d{1,7} ", text)
        if not address:
            raise Unreadable
        record = text[address.end() :].rstrip().ljust(70)
        width = 27 if record.isascii() else _information_width(record)
        information, numbers = record[:width], record[width:]
        if numbers[0] != " " or numbers[43:].strip():
            raise Unreadable
        values = []
        for start, end in _BLOCKS:
            label, number = numbers[start : start + 2].strip(), numbers[start + 2 : end]
            if label == "Hz":
                raise NotALevel
            if label or number.strip():
                # A number that stops short of its last column was cut or has been shifted.
                if not label.isalpha() or number.endswith(" "):
                    raise Unreadable
                values.append(Value(label, number.strip(), "m"))
        self.take_record(information, values, row)


def _information_width(record: str) -> int:
    """The instrument counts bytes, and a Chinese character takes two."""
    label = re.search(r" (R[bfz ]|L[rvz ]|Sh|Db) +-?\d+[.,]\d|(?: {32}Z +-?\d+[.,]\d)", record[14:])
    return 14 + label.start() if label else 27
