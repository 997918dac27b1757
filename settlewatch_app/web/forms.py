"""Forms made from the settings' own models, so that a new key needs no new page."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError

from settlewatch.errors import InputError
from settlewatch.language import tr
from tasks.report.verdict_grids import method_title


@dataclass(frozen=True)
class Field:
    """One key. `kind` is number, date or choice; `usual` is what applies if it is left blank."""

    name: str
    label: str
    unit: str
    kind: str
    value: str
    usual: str
    choices: list[tuple[str, str]]


def fields(
    model: type[BaseModel], prefix: str, given: Mapping[str, Any], usual: BaseModel | None = None
) -> list[Field]:
    """A field for each key that takes one value, filled in only with what project.toml gives."""
    found = []
    for key, kind, values in _simple_keys(model):
        choices = {_text(value): _choice_label(value) for value in values}
        default = _text(getattr(usual, key) if usual else model.model_fields[key].default)
        label, unit = _labels().get(key, (key.replace("_", " ").capitalize(), ""))
        shown = _text(given.get(key)), choices.get(default, default), list(choices.items())
        found.append(Field(f"{prefix}.{key}", label, unit, kind, *shown))
    return found


def filled_in(model: type[BaseModel], prefix: str, form: Mapping[str, str]) -> dict[str, Any]:
    """The values of those fields that the form has, with None for a blank.

    Raises:
        InputError: Naming a field whose value the model refuses.
    """
    values: dict[str, Any] = {}
    for key, kind, _ in _simple_keys(model):
        if (text := form.get(f"{prefix}.{key}")) is None:
            continue
        field = model.model_fields[key]
        wanted: Any = Annotated[field.annotation, *field.metadata, None]
        try:
            typed = int(text) if kind == "number" and text.strip().isdecimal() else text.strip()
            value = None if typed == "" else TypeAdapter(wanted).validate_python(typed)
        except ValidationError as error:
            label = _labels().get(key, (key, ""))[0]
            raise InputError(f"{label}: {_refusal(error)}") from None
        values[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    return values


def with_labels(message: str) -> str:
    """A message about project.toml, with each criterion called as its field is."""

    def label(key: re.Match[str]) -> str:
        return f"“{_labels()[key[1]][0]}”" if key[1] in _labels() else key[0]

    return re.sub(r"criteria\.(\w+)", label, message, flags=re.ASCII)


def _refusal(error: ValidationError) -> str:
    bounds = error.errors()[0].get("ctx", {})
    if "gt" in bounds:
        return tr("give a number above {limit:g}.", limit=bounds["gt"])
    if "ge" in bounds:
        return tr("give {limit:g} or more.", limit=bounds["ge"])
    if "lt" in bounds:
        return tr("give a number below {limit:g}.", limit=bounds["lt"])
    if "le" in bounds:
        return tr("give {limit:g} or less.", limit=bounds["le"])
    return tr("this value cannot be used.")


def _simple_keys(model: type[BaseModel]) -> Iterator[tuple[str, str, tuple[Any, ...]]]:
    for key, field in model.model_fields.items():
        kind: Any = field.annotation
        while get_origin(kind) in (Union, UnionType, Annotated):
            kind = get_args(kind)[0]
        if get_origin(kind) is Literal or kind is bool:
            yield key, "choice", get_args(kind) or (True, False)
        elif kind in (float, int, date):
            yield key, "date" if kind is date else "number", ()


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value).removesuffix(".0")


def _choice_label(value: object) -> str:
    return {
        True: tr("Yes"),
        False: tr("No"),
        "clay": tr("Clay"),
        "organic_clay": tr("Organic clay"),
        "peat": tr("Peat"),
    }.get(value) or method_title(str(value))


def _labels() -> dict[str, tuple[str, str]]:
    """Each key's label and unit. A key that is not here is shown under its own name."""
    days = tr("days")
    return {
        "min_preload_days": (tr("Preloading time, at least"), days),
        "min_consolidation_pct": (tr("Degree of consolidation, at least"), "%"),
        "max_rate_mm_per_day": (tr("Settlement rate, at most"), "mm/d"),
        "rate_window_days": (tr("Rate measured over"), days),
        "rate_periods": (tr("Periods in a row that must meet the rate"), ""),
        "max_residual_mm": (tr("Residual settlement, at most"), "mm"),
        "residual_years": (tr("Design life for the residual"), tr("years")),
        "max_service_residual_mm": (tr("Residual under the service load, at most"), "mm"),
        "max_differential_pct": (tr("Differential residual, at most"), "%"),
        "min_days_met": (tr("Every criterion met for at least"), days),
        "min_correlation": (tr("Correlation of the fit, at least"), ""),
        "max_prediction_change_mm": (tr("Change in the prediction, at most"), "mm"),
        "prediction_change_days": (tr("Change measured over"), days),
        "min_pore_consolidation_pct": (tr("Consolidation by pore pressure, at least"), "%"),
        "max_pore_pressure_ratio": (tr("Alert when pore pressure over fill added exceeds"), ""),
        "max_fill_rate_mm_per_day": (tr("Alert during loading above"), "mm/d"),
        "max_reading_age_days": (tr("Newest reading no older than"), days),
        "judge_by": (tr("Judged by"), ""),
        "hold_ready": (tr("A ready zone stays ready within the scatter"), ""),
        "soil": (tr("Soil"), ""),
        "c_alpha_over_cc": (tr("Or its measured Cα/Cc"), ""),
        "service_load_kpa": (tr("Load that stays on in service"), "kPa"),
        "full_load_date": (tr("Full load on since"), ""),
        "unloaded_date": (tr("Unloaded on"), ""),
        "unit_weight_kn_m3": (tr("Unit weight of the fill"), "kN/m³"),
        "min_vacuum_kpa": (tr("Vacuum required"), "kPa"),
        "design_fill_m": (tr("Design height of fill"), "m"),
        "design_ground_m": (tr("Design ground level"), "m"),
        "fill_tolerance_m": (tr("Scatter of the fill readings"), "m"),
    }
