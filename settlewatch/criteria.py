"""What a zone must meet before its load may come off."""

from typing import Annotated, Literal

from pydantic import Field

from settlewatch.settings import NotNegative, Positive, Settings

JudgeBy = Literal["forecast", "hyperbolic", "three_point", "asaoka", "most_conservative"]


class Criteria(Settings):
    """`[criteria]`. Only the limits that are given apply."""

    min_preload_days: NotNegative | None = None
    # Above 1, so that 0.9 is not taken for 90%.
    min_consolidation_pct: Annotated[Positive, Field(gt=1, le=100)] | None = None
    max_rate_mm_per_day: Positive | None = None
    rate_window_days: Positive = 10.0
    max_residual_mm: Positive | None = None
    residual_years: Annotated[Positive, Field(le=1000)] | None = None
    max_service_residual_mm: Positive | None = None
    max_fill_rate_mm_per_day: Positive | None = None
    max_reading_age_days: Positive = 14.0
    judge_by: JudgeBy = "forecast"
    hold_ready: bool = True
