"""Pack long tables for the page's script: whole numbers, each as the step from the one before."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

MISSING = -(2**31)
_MINUTES_PER_DAY = 1440
_GZIP = 16 + zlib.MAX_WBITS


def pack(table: pa.Table, keys: list[str], scales: dict[str, int]) -> dict[str, Any]:
    """Split a table into runs of rows that share `keys`, keeping their order within each run.

    Args:
        scales: The columns to keep. A number is rounded to 1/scale. A date is in days since 1970,
            to the minute, and text is a place in a list of labels, whatever the scale.

    Returns:
        `runs` of [*key, first row, rows], and `columns`. `unpack` in data.js reads it.
    """
    order, firsts, counts = _runs(table, keys)
    names = [table[key].take(order[firsts]).to_pylist() for key in keys]
    return {
        "runs": list(zip(*names, firsts.tolist(), counts.tolist(), strict=True)),
        "columns": {name: _column(table[name], scale, order) for name, scale in scales.items()},
    }


def squeeze(content: dict[str, Any]) -> str:
    """Gzip in base 64, which has no character that could end a script tag.

    Inside is a line of JSON and then its arrays, each of which the JSON gives as [offset, count].
    """
    arrays: list[NDArray[np.int32]] = []

    def set_aside(steps: NDArray[np.int32]) -> list[int]:
        arrays.append(steps)
        return [sum(array.nbytes for array in arrays[:-1]), len(steps)]

    text = json.dumps(content, separators=(",", ":"), allow_nan=False, default=set_aside)
    packer = zlib.compressobj(5, wbits=_GZIP)
    parts = [packer.compress(text.encode() + b"\n")]
    for steps in arrays:
        # All the low bytes, then the next, and so on: the higher ones compress to nothing.
        parts.append(packer.compress(steps.astype("<i4").view(np.uint8).reshape(-1, 4).T.tobytes()))
    return base64.b64encode(b"".join([*parts, packer.flush()])).decode()


def _runs(table: pa.Table, keys: list[str]) -> tuple[NDArray[np.intp], ...]:
    """The order of the rows, and where each run begins in it and how long it is."""
    code = np.zeros(len(table), dtype=np.int64)
    for key in keys:
        places, labels = _labelled(table[key])
        code *= len(labels) + 1
        code += places + 1
    order = np.argsort(code, kind="stable")
    firsts = np.flatnonzero(np.diff(code[order], prepend=-1))
    return order, firsts, np.diff(firsts, append=len(table))


def _labelled(column: pa.ChunkedArray) -> tuple[NDArray[np.int32], list[str]]:
    """Each value's place in a list of labels; -1 for null."""
    encoded = column.dictionary_encode().combine_chunks()
    places = encoded.indices.fill_null(-1).to_numpy()
    return places, encoded.dictionary.to_pylist()


def _column(column: pa.ChunkedArray, scale: int, order: NDArray[np.intp]) -> dict[str, Any]:
    if column.null_count == len(column):
        return {}
    packed: dict[str, Any] = {}
    if pa.types.is_string(column.type):
        whole, packed["labels"] = _labelled(column)
    else:
        if pa.types.is_temporal(column.type):
            micros = column.cast(pa.timestamp("us")).cast(pa.int64())
            column, scale = (
                pc.divide(micros.cast(pa.float64(), safe=False), 86_400e6),
                _MINUTES_PER_DAY,
            )
        scaled = column.cast(pa.float64()).to_numpy() * scale
        whole = np.rint(np.where(np.abs(scaled) < -MISSING - 1, scaled, MISSING)).astype(np.int32)
        packed |= {"scale": scale, "missing": MISSING}
    steps = np.diff(whole[order], prepend=np.int32(0))  # may wrap, and will wrap back
    # Zigzag coding, so that a small step has empty high bytes whatever its sign.
    return packed | {"steps": (steps << 1) ^ (steps >> 31)}
