"""The base of everything that users set in TOML."""

from datetime import date, datetime
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from settlewatch.language import tr


class Settings(BaseModel):
    """Frozen, and strict about unknown keys: a misspelt criterion must not be dropped."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _not_true_or_false(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(tr("give a number"))
    return value


def _not_a_number(value: object) -> object:
    # pydantic would take a number for seconds since 1970.
    if isinstance(value, int | float):
        raise ValueError(tr("give a date such as 2024-03-01"))
    return value.date() if isinstance(value, datetime) else value


Number = Annotated[float, BeforeValidator(_not_true_or_false)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Date = Annotated[date, BeforeValidator(_not_a_number)]
