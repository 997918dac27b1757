"""Read surveyors' files: tables, workbooks and digital levels."""

from typing import TYPE_CHECKING, Any

from settlewatch.surveys.files import is_survey_file
from settlewatch.surveys.options import Benchmark, Levelling, SourceOptions

if TYPE_CHECKING:
    from settlewatch.surveys.read import read_survey
    from settlewatch.surveys.survey import Survey
    from settlewatch.surveys.visible import visible_names as visible_names

__all__ = ["Benchmark", "Levelling", "SourceOptions", "Survey", "is_survey_file", "read_survey"]


def __getattr__(name: str) -> Any:
    # Late, so that `--help` does not wait for pandas.
    if name in ("read_survey", "Survey"):
        from settlewatch.surveys import read

        return getattr(read, name)
    if name == "visible_names":
        from settlewatch.surveys.visible import visible_names

        return visible_names
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
