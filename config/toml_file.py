"""Read a TOML file into a settings model, with errors that name the key."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from settlewatch.errors import InputError
from settlewatch.language import languages, speaking, tr

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[int | str]


def load_toml(path: Path, model: type[Model]) -> Model:
    """Read and check a file.

    Raises:
        InputError: With a line for each wrong key.
    """
    text = _text(path)
    with speaking(_language_of(text)):
        try:
            return model.model_validate(tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            message = tr(
                "{file} is not valid TOML: {cause}. Text needs quotes, a date looks like "
                "2024-03-01, and paths take / rather than \\.",
                file=path,
                cause=error,
            )
        except ValidationError as error:
            message = "\n".join(f"{path}: {line}" for line in explain(error, model))
    raise InputError(message)


def _language_of(text: str) -> str:
    """Found without parsing, so that a file which is not valid TOML still has its language."""
    named = re.search(r"""^\s*language\s*=\s*["']([\w-]+)["']""", text, re.M)
    return named[1] if named and named[1] in languages() else "en"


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
        with speaking(_language_of(raw.decode("latin-1"))):
            message = tr("{file} is not UTF-8 text. Save it again as UTF-8.", file=path)
        raise InputError(message) from None


def _sentence(detail: "ErrorDetails", model: type[BaseModel]) -> str:
    key = _key(detail["loc"])
    if detail["type"] == "extra_forbidden":
        return tr("unknown key {key}. {advice}", key=key, advice=_suggestion(detail["loc"], model))
    if detail["type"] == "missing":
        return tr("the key {key} is missing.", key=key)
    sentence = tr("{cause}.", cause=_cause(detail).rstrip(".。"))
    return f"{key}: {sentence}" if key else sentence


def _cause(detail: "ErrorDetails") -> str:
    """Pydantic's usual complaints in the user's language. Our own validators translate theirs."""
    given = detail.get("ctx", {})
    bound = next(iter(given.values()), None)
    of_kinds = {
        ("greater_than",): tr("should be greater than {bound}", bound=bound),
        ("greater_than_equal",): tr("should be greater than or equal to {bound}", bound=bound),
        ("less_than",): tr("should be less than {bound}", bound=bound),
        ("less_than_equal",): tr("should be less than or equal to {bound}", bound=bound),
        ("literal_error",): tr("should be {choices}", choices=str(bound).replace(" or ", ", ")),
        ("float_", "finite_"): tr("should be a valid number"),
        ("int_",): tr("should be a whole number"),
        ("bool_",): tr("should be true or false"),
        ("date_",): tr("should be a valid date, such as 2024-03-01"),
        ("string_type",): tr("should be text in quotes"),
        ("tuple_type", "list_type"): tr("should be a list in [square brackets]"),
        ("model_type", "dict_type"): tr("should be a table of keys"),
        ("too_short", "string_too_short"): tr("is empty, or has too few entries"),
    }
    known = (text for kinds, text in of_kinds.items() if detail["type"].startswith(kinds))
    return next(known, detail["msg"].removeprefix("Value error, "))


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
        return tr("Did you mean {key}?", key=known[nearest[0]])
    return tr("The keys here are {keys}.", keys=", ".join(model.model_fields))


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
