"""One column of a table."""

from dataclasses import dataclass

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import Heading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Kind


@dataclass(frozen=True)
class Column:
    """A column, with the plate or the date that its heading gives to all its cells."""

    index: int
    heading: Heading
    holds: Kind
    sample: tuple[str, ...]
    plate: str = ""
    date: str = ""

    @property
    def role(self) -> str | None:
        """What the heading says that the column holds."""
        return self.heading.role


def two_columns(first: Column, second: Column, word: str, source: Source) -> SurveyError:
    """The error for two columns that claim to hold the same thing."""
    if first.heading.text == second.heading.text:
        return source.error(
            tr(
                'two columns are headed "{heading}". Give each its own heading, and type names '
                "such as 5.10 as text.",
                heading=first.heading.text,
            )
        )
    return source.error(
        tr(
            'either "{first}" or "{second}" could be the column to read.',
            first=first.heading.text,
            second=second.heading.text,
        ),
        Advice(
            "headers",
            {first.heading.text: word, second.heading.text: "-"},
            {first.heading.text: "-", second.heading.text: word},
        ),
    )
