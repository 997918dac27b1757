"""Set anomalous readings aside and keep each plate's record continuous."""

from typing import TYPE_CHECKING, Any

from settlewatch.cleaning.corrections import Correction

if TYPE_CHECKING:
    from settlewatch.cleaning.pipeline import clean_zone, downward_mm, find_misdated, flag_meanings

__all__ = ["Correction", "clean_zone", "downward_mm", "find_misdated", "flag_meanings"]


def __getattr__(name: str) -> Any:
    # Late, so that reading project.toml does not wait for SciPy.
    if name in __all__:
        from settlewatch.cleaning import pipeline

        return getattr(pipeline, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
