"""Keep a large site's run small."""

import ctypes
import gc
import sys
from contextlib import suppress

import pyarrow as pa


def release_memory() -> None:
    """Return freed memory to the system. Arrow and NumPy cannot reuse each other's."""
    gc.collect()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(AttributeError):  # only glibc has it
            ctypes.CDLL(None).malloc_trim(0)
