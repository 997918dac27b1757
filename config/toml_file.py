"""Read a TOML file into a settings model, with errors that name the key."""

import difflib
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from settlewatch.errors import InputError

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[int | str]


def load_toml(path: Path, model: type[Model]) -> Model:
    """Read and check a file.

    Raises:
        InputError: With a line for each wrong key.
    """
    try:
        return model.model_validate(tomllib.loads(_text(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs quotes, a date looks like 2024-03-01, "
            "and paths take / rather than \\."
        ) from None
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in explain(error, model))) from None


def explain(error: ValidationError, model: type[BaseModel]) -> list[str]:
    """A sentence for each wrong key. Values are left out, since one may be a secret."""
    return [_sentence(detail, model) for detail in error.errors()]


def _text(path: Path) -> str:
    try:
        raw = path.read_bytes()
        # Notepad and PowerShell add byte-order marks.
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None


def _sentence(detail: "ErrorDetails", model: type[BaseModel]) -> str:
    key = _key(detail["loc"])
    if detail["type"] == "extra_forbidden":
        return f"unknown key {key}. {_suggestion(detail['loc'], model)}"
    if detail["type"] == "missing":
        return f"the key {key} is missing."
    cause = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
    cause = cause.replace("valid tuple", "list in [square brackets]")
    return f"{key}: {cause.rstrip('.')}." if key else f"{cause.rstrip('.')}."


def _key(location: Location) -> str:
    """`zones[2].name`, counting from 1 as a reader would."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    return "".join(parts).lstrip(".")


def _suggestion(location: Location, model: type[BaseModel]) -> str:
    for part in location[:-1]:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    known = {name: name for name in model.model_fields}
    for table, field in model.model_fields.items():
        for inner in _models_in(field.annotation):
            known = {name: f"{table}.{name}" for name in inner.model_fields} | known
    nearest = difflib.get_close_matches(str(location[-1]), known, n=1)
    if nearest:
        return f"Did you mean {known[nearest[0]]}?"
    return f"The keys here are {', '.join(model.model_fields)}."


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
