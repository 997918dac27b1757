"""What a zone must meet before its load may come off."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from settlewatch.language import tr
from settlewatch.settings import NotNegative, Positive, Settings

JudgeBy = Literal["forecast", "hyperbolic", "three_point", "asaoka", "most_conservative"]


class Criteria(Settings):
    """`[criteria]`. Only the limits that are given apply.

    Each limit is defined in `settlewatch.verdict.criteria`. `clauses` cites the contract, by key.
    """

    min_preload_days: NotNegative | None = None
    # Above 1, so that 0.9 is not taken for 90%.
    min_consolidation_pct: Annotated[Positive, Field(gt=1, le=100)] | None = None
    max_rate_mm_per_day: Positive | None = None
    rate_window_days: Positive = 10.0
    max_residual_mm: Positive | None = None
    residual_years: Annotated[Positive, Field(le=1000)] | None = None
    max_service_residual_mm: Positive | None = None
    rate_periods: Annotated[int, Field(ge=1, le=100, strict=True)] = 1
    min_days_met: Positive | None = None
    min_correlation: Annotated[Positive, Field(lt=1)] | None = None
    max_prediction_change_mm: Positive | None = None
    prediction_change_days: Annotated[Positive, Field(ge=1, le=3650)] = 30.0
    max_differential_pct: Positive | None = None
    min_pore_consolidation_pct: Annotated[Positive, Field(gt=1, le=100)] | None = None
    max_fill_rate_mm_per_day: Positive | None = None
    # At most 2, so that 60 is not taken for 60%.
    max_pore_pressure_ratio: Annotated[Positive, Field(le=2)] | None = None
    max_reading_age_days: Positive = 14.0
    judge_by: JudgeBy = "forecast"
    hold_ready: bool = True
    horizons_days: tuple[Positive, ...] = (30.0, 365.0, 1826.0, 7305.0)
    clauses: dict[str, str] = Field(default_factory=dict)

    @field_validator("clauses")
    @classmethod
    def _cite_criteria(cls, clauses: dict[str, str]) -> dict[str, str]:
        for key in clauses:
            if key not in cls.model_fields:
                raise ValueError(tr('"{key}" is not the key of a criterion', key=key))
        return clauses
