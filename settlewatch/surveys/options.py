"""What a user may tell the readers. Imports no pandas, since `--help` lists these."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from settlewatch.language import tr
from settlewatch.settings import Date, Number, Positive, Settings
from settlewatch.surveys.headings import column_word

DEFAULT_MM_PER_SQRT_KM = 12.0
DEFAULT_MM_PER_SQRT_SETUP = 4.0
Quantity = Literal[
    "settlement", "level", "fill", "ground", "vacuum", "pore_pressure", "head", "water_level"
]


class SourceOptions(Settings):
    """The keys of [[sources]]. Each fills in only what a file does not say for itself."""

    unit: Literal["mm", "cm", "m", "kPa"] | None = Field(
        None, description="Unit of readings whose heading has none. kPa marks a vacuum file."
    )
    start_date: Date | None = Field(None, description="Day 0 of a column of elapsed days.")
    date_order: Literal["DMY", "MDY", "YMD"] | None = Field(
        None, description="Order of dates such as 01/02/2024, in cells and in file names."
    )
    date: Date | None = Field(None, description="Survey date of a file that gives none.")
    columns: tuple[str, ...] | None = Field(
        None, description='Columns of a file with no header, such as "-,plate,x,y,level_m".'
    )
    headers: dict[str, str] | None = Field(
        None, description='What unknown headings mean, such as {"S acc" = "settlement_mm"}.'
    )
    plate: str | None = Field(None, description="Plate of a file that names none.")
    zone: str | None = Field(None, description="Zone of a load record that names none.")
    quantity: Quantity | None = Field(None, description="What the cells of a wide table hold.")
    sheet: str | None = Field(None, description="Read only this sheet (a name or a pattern).")
    sign: Literal["down_positive", "down_negative"] | None = Field(
        None, description="Sign of settlement. Default: decided from each plate's history."
    )
    encoding: str | None = Field(None, description="Encoding of text files, such as gb18030.")
    decimal: Literal[".", ","] | None = Field(
        None, description="Decimal mark, where 1,234 could be either."
    )

    @field_validator("unit", "date_order", "quantity", "sign", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        word = value.strip().lower().replace("-", "_").replace(" ", "_")
        usual = {"kpa": "kPa", "dmy": "DMY", "mdy": "MDY", "ymd": "YMD"}
        usual |= dict.fromkeys(["positive", "positive_down", "+"], "down_positive")
        usual |= dict.fromkeys(["negative", "negative_down", "_"], "down_negative")
        return usual.get(word, word)

    @field_validator("columns", mode="before")
    @classmethod
    def _split_at_commas(cls, value: object) -> object:
        words = [value] if isinstance(value, str) else value
        if isinstance(words, list | tuple) and len(words) == 1 and isinstance(words[0], str):
            return tuple(word.strip() for word in words[0].split(","))
        return value

    @field_validator("columns", "headers")
    @classmethod
    def _known_words(cls, value: Any) -> Any:
        for word in value.values() if isinstance(value, dict) else value or ():
            if column_word(word) is None:
                raise ValueError(
                    tr(
                        '"{word}" is not a column name. Use plate, date, days, settlement_mm, '
                        "level_m, fill_m, ground_m, vacuum_kpa, x, y, remark, piezometer, "
                        'pore_pressure_kpa, head_m, water_level_m, or "-" to skip one',
                        word=word,
                    )
                )
        return value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            if value is not None:
                b"test".decode(codecs.lookup(value).name, "ignore")
        except (LookupError, ValueError):
            raise ValueError(
                tr("give an encoding such as utf-8, gb18030, cp949 or cp1252")
            ) from None
        return value


class Benchmark(Settings):
    """A benchmark's level. Give it again with a later `from` when it is re-levelled."""

    name: Annotated[str, Field(min_length=1, description="As the surveyors name the point.")]
    level_m: Annotated[Number, Field(description="Its level on the site's datum.")]
    from_date: Date | None = Field(None, description="First day on which this level holds.")

    @model_validator(mode="before")
    @classmethod
    def _from_or_date(cls, value: object) -> object:
        if isinstance(value, dict) and "from_date" not in value:
            return {"from_date" if key in ("from", "date") else key: v for key, v in value.items()}
        return value


class Levelling(Settings):
    """The [levelling] table: how raw staff readings become levels."""

    benchmarks: tuple[Benchmark, ...] = Field((), description="Points of known level.")
    misclosure_mm_per_sqrt_km: Positive | None = Field(
        None, description="Limit on a line's misclosure. Default 12, if neither limit is given."
    )
    misclosure_mm_per_sqrt_setup: Positive | None = Field(
        None, description="Limit by number of set-ups. Default 4, for lines of unknown length."
    )
    turning_points: tuple[str, ...] = Field(
        ("TP", "TP[0-9._ -]*", "CP", "CP[0-9._ -]*", "ZD", "ZD[0-9._ -]*", "转点*", "0"),
        description="Names or patterns of points that are not plates.",
    )
    accept_open_lines: bool = Field(
        False, description="Take levels from lines that close on nothing, and so have no check."
    )

    @model_validator(mode="after")
    def _one_level_a_day(self) -> "Levelling":
        levels: dict[object, float] = {}
        for mark in self.benchmarks:
            key = mark.name.strip().upper(), mark.from_date
            if levels.setdefault(key, mark.level_m) != mark.level_m:
                raise ValueError(
                    tr("{name} has two levels; give the later one a from_date", name=mark.name)
                )
        return self
