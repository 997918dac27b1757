"""A sheet's cells. Each distinct text is kept, and later parsed, only once."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from settlewatch.surveys.dates import date_options
from settlewatch.surveys.headings import TIMES, read_heading
from settlewatch.surveys.remarks import ERROR_CELL, is_error, is_no_reading
from settlewatch.surveys.tables.numbers import PLAIN, spelled_number

Codes = NDArray[np.int32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
TIME_STAMP = r"^20\d\d-[01]\d-[0-3]\d[ T]\d\d:\d\d(:\d\d)?$"
_BLANKS = " \t\r\n\0\x1a\xa0\u3000\ufeff\u200b\u200e\u200f"


class Kind(IntEnum):
    """What a cell looks like."""

    BLANK = 0
    NUMBER = 1  # or a spreadsheet's error, which mostly stands where a number should
    DATE = 2
    DASH = 3
    TEXT = 4
    KEY = 5  # a heading or label that announces plates or dates


@dataclass(frozen=True)
class Grid:
    """Cells as `codes[row, column]`, each the position of its text in `texts`. 0 is a blank."""

    codes: Codes
    texts: Any  # an Arrow array of strings
    kinds: NDArray[np.uint8]  # of each text
    plain: Mask  # of each text: a number that needs no interpreting
    stored_numbers: Mask | None = None  # in a workbook, of each text: a cell holds it as a number
    widths: Indices | None = None  # in a text file, the fields on each row
    separator: str = ""
    cut_short: bool = False  # the last row has no line end
    encoding_guessed: bool = False
    from_1904: bool = False  # a workbook's serial dates count from 1904

    @cached_property
    def errors(self) -> Mask:
        """Of each text: whether it is a spreadsheet's error, such as #REF!."""
        found = pc.match_substring_regex(self.texts, f"^(?:{ERROR_CELL})$")
        return np.asarray(found.to_numpy(zero_copy_only=False))

    def row(self, row: int) -> list[str]:
        """The texts of one row."""
        return self.lookup(self.codes[row])

    def lookup(self, codes: NDArray[Any]) -> list[str]:
        """The texts that codes stand for."""
        if len(codes) < 12:
            return [self.texts[code].as_py() for code in codes.tolist()]
        texts: list[str] = self.texts.take(codes).to_pylist()
        return texts

    def distinct(self, codes: Codes) -> tuple[list[str], Indices]:
        """The distinct texts among these cells, and which of them each cell holds."""
        which, distinct = pd.factorize(codes.ravel())
        return self.lookup(distinct), which.reshape(codes.shape)


def column_letters(index: int) -> str:
    """A column as Excel names it: A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def encode(chunks: list[Any], widths: Indices) -> tuple[Codes, Any]:
    """`codes` and `texts` for rows of these widths, from Arrow arrays of their cells in order."""
    chunks.insert(0, pa.array([""]))
    for i, chunk in enumerate(chunks):
        chunks[i] = pc.utf8_trim(chunk, _BLANKS)
    encoded = pa.chunked_array(chunks).dictionary_encode()
    chunks.clear()
    flat = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])[1:]
    codes = np.zeros((len(widths), widths.max(initial=1)), np.int32)
    codes[np.arange(codes.shape[1]) < widths[:, None]] = flat
    return codes, encoded.chunks[-1].dictionary


def classify(texts: Any) -> tuple[NDArray[np.uint8], Mask]:
    """The `kinds` and `plain` of a grid's texts."""
    plain = pc.match_substring_regex(texts, PLAIN).to_numpy(zero_copy_only=False)
    kinds = np.full(len(texts), Kind.NUMBER, np.uint8)
    # A logger stamps each row with its own time, and those are too many to parse one by one here.
    stamped = pc.match_substring_regex(texts, TIME_STAMP).to_numpy(zero_copy_only=False)
    kinds[stamped] = Kind.DATE
    others = np.flatnonzero(~plain & ~stamped)
    kinds[others] = [kind_of(text) for text in texts.take(others).to_pylist()]
    return kinds, plain


@lru_cache(maxsize=1 << 15)
def kind_of(text: str) -> Kind:
    """What one cell looks like."""
    if not text:
        return Kind.BLANK
    if re.fullmatch(r"-?\d+,\d+", text) or spelled_number(text) or is_error(text):
        return Kind.NUMBER
    if date_options(text):
        return Kind.DATE
    if is_no_reading(text) and text.lower() not in ("x", "nr"):
        return Kind.DASH
    if re.fullmatch(r"[A-Za-z]{0,3}[-_ ]?\d[\w.+-]*|[A-Z]{1,2}", text, re.ASCII):
        return Kind.TEXT
    label = read_heading(unicodedata.normalize("NFKC", text).partition(":")[0])
    return Kind.KEY if label.role in ("plate", *TIMES) and not label.rest else Kind.TEXT
