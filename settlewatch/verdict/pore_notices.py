"""What a zone's piezometers give cause to alert on. Each function yields (key, message)."""

from collections.abc import Iterator

from settlewatch.days import to_date, to_day
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.piezometers.dissipation import response_to_fill
from settlewatch.piezometers.profile import Tip
from settlewatch.verdict.timeline import Assessment


def piezometer_problems(assessment: Assessment) -> Iterator[tuple[str, str]]:
    """Failed instruments, and a gate that the others hold."""
    zone, verdict, tips = assessment.zone, assessment.verdict, assessment.pore_pressures.tips
    if zone.piezometers is None:
        return
    loading = verdict.status == "loading"
    if not tips and not loading:
        yield "piezometers", tr("None of its piezometers has been read, or all are retired.")
    oldest_day = to_day(assessment.night) - zone.criteria.max_reading_age_days
    for tip in tips:
        if tip.fault and not (loading and tip.fault.kind == "no_load"):
            yield f"piezometer:{tip.fault.kind}:{name_key(tip.name)}", fault_message(tip)
        if (pipe := tip.piezometer.standpipe) and not (pipe.days >= oldest_day).any():
            message = tr(
                "Standpipe {name} has no recent reading, so the water is taken to have stayed at "
                "its last level. Add its readings.",
                name=pipe.name,
            )
            yield f"standpipe:{name_key(pipe.name)}", message
    for gate in verdict.gates:
        yield from ((o.key, o.message) for o in gate.obstacles if o.key == "pore_pressure")


def fault_message(tip: Tip) -> str:
    assert tip.fault is not None
    return tr(
        "Piezometer {name} is in doubt: {cause}. Put that right, or give it a retired_date in "
        "project.toml.",
        name=tip.name,
        cause=tip.fault.cause,
    )


def pressure_rise(assessment: Assessment, watch_days: float) -> Iterator[tuple[str, str]]:
    """A rise above the set share of the fill added. A slip cannot wait, so every tip counts."""
    limit = assessment.zone.criteria.max_pore_pressure_ratio
    if limit is None:
        return
    day = to_day(assessment.night)
    fresh = (
        tip
        for tip in assessment.pore_pressures.tips
        if (tip.piezometer.days >= day - assessment.zone.criteria.max_reading_age_days).any()
    )
    responses = ((response_to_fill(tip, watch_days), tip) for tip in fresh)
    if over := [(found, tip) for found, tip in responses if found and found.ratio > limit]:
        response, tip = max(over, key=lambda pair: pair[0].ratio)
        message = tr(
            "Pore pressure at {name} has risen by {rise:.0f} kPa since {date}, under {added:.0f} "
            "kPa of new fill: a ratio of {ratio:.2f}, and the limit is {limit:g}. Piezometers over "
            "the limit: {count}. Check stability before placing more fill.",
            name=tip.name,
            rise=response.rise_kpa,
            date=to_date(response.since_day),
            added=response.added_kpa,
            ratio=response.ratio,
            limit=limit,
            count=len(over),
        )
        yield "pore_pressure_rise", message
