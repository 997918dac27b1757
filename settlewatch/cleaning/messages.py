"""Findings in an engineer's words, each with the answers that it takes."""

from collections.abc import Sequence

from settlewatch.cleaning.answers import Answer
from settlewatch.cleaning.constants import LEAST_ALERT_MM
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.plates import Finding
from settlewatch.days import to_date, to_day
from settlewatch.language import tr


def flag_meanings() -> dict[str, str]:
    """Each value of `flag`, and why such a reading is left out."""
    return {
        "spike": tr("spike or typing slip"),
        "duplicate": tr("another reading at this time fits better"),
        "bad_first": tr("bad first reading"),
        "benchmark_shift": tr("the whole survey is shifted"),
        "stuck": tr("the plate is stuck, or its value was copied"),
        "no_data": tr("a code for no reading"),
        "other_unit": tr("written in another unit"),
        "wrong_date": tr("its date is wrong"),
        "unconfirmed": tr("odd, and waiting for the next survey"),
        "deselected": tr("deselected by the surveyor"),
        "excluded": tr("excluded in project.toml"),
    }


def logged(plate: str, day: float, size_mm: float) -> Finding:
    message = tr(
        "Plate {plate}: a logged step of {rise:+g} mm in its level was taken out from {date}.",
        plate=plate,
        rise=-size_mm,
        date=to_date(day),
    )
    return Finding("logged_step", plate, day, message, size_mm)


def step(kind: str, plate: str, day: float, size_mm: float) -> Finding:
    if kind == "logged":
        return logged(plate, day, size_mm)
    cause = {
        "rod_extension": tr("a rod extension"),
        "rod_cut": tr("a cut rod (check that it was not a slip)"),
        "rezeroed": tr("a re-zeroed or replaced plate"),
        "knocked": tr("a knock"),
    }[kind]
    message = tr(
        "Plate {plate}: its level jumped by {rise:+g} mm on {date}. This was taken for {cause}, "
        "and corrected.",
        plate=plate,
        rise=-size_mm,
        date=to_date(day),
        cause=cause,
    )
    return Finding(kind, plate, day, message, size_mm, alert=True, answers=_confirm(size_mm))


def bad_first(plate: str, day: float, error_mm: float) -> Finding:
    message = tr(
        "Plate {plate}: its first reading, of {date}, is out by about {size:.0f} mm. Settlement "
        "is counted from where the later readings put it.",
        plate=plate,
        date=to_date(day),
        size=abs(error_mm),
    )
    answers = (Answer(tr("If the reading is right, add to project.toml:"), "restore"),)
    return Finding("bad_first", plate, day, message, error_mm, alert=True, answers=answers)


def sudden_drop(plate: str, day: float, size_mm: float) -> Finding:
    message = tr(
        "Plate {plate} dropped {size:.0f} mm more than expected by {date}, and the load does not "
        "explain it. It may be a slip: inspect the site.",
        plate=plate,
        size=size_mm,
        date=to_date(day),
    )
    alert = size_mm >= LEAST_ALERT_MM
    return Finding("sudden_drop", plate, day, message, size_mm, alert, answers=_decide(size_mm))


def rebound(day: float, size_mm: float) -> Finding:
    message = tr(
        "The plates rose by about {size:.0f} mm by {date}, each by its own amount, but the load "
        "record shows no change. Check whether load or vacuum was lost.",
        size=-size_mm,
        date=to_date(day),
    )
    return Finding("rebound", "", day, message, size_mm, alert=True, answers=_decide(None))


def benchmark_shift(day: float, size_mm: float, lasting: bool) -> Finding:
    words = {"rise": -size_mm, "date": to_date(day)}
    if not lasting:
        message = tr(
            "Every level of the survey of {date} is out by about {rise:+g} mm, so it is left "
            "out. Check the benchmark and the level used that day.",
            **words,
        )
        alert = abs(size_mm) >= LEAST_ALERT_MM
        return Finding("survey_shift", "", day, message, size_mm, alert)
    message = tr(
        "Every level jumped by {rise:+g} mm on {date}. This was taken for a disturbed benchmark, "
        "and corrected. Have the benchmark re-levelled.",
        **words,
    )
    return Finding(
        "benchmark_shift", "", day, message, size_mm, alert=True, answers=_confirm(size_mm)
    )


def stuck(plate: str, day: float, others_mm: float) -> Finding:
    message = tr(
        "Plate {plate} seems stuck: it has not moved since {date}, though it should have. Its "
        "neighbours settled {others:.0f} mm. Free it, or retire it.",
        plate=plate,
        date=to_date(day),
        others=others_mm,
    )
    return Finding("stuck", plate, day, message, blocks=True, answers=(retire(),))


def standstill(plate: str, day: float, others_mm: float) -> Finding:
    message = tr(
        "Plate {plate} has stood still since {date}, while its neighbours settled {others:.0f} mm. "
        "The seasons could do that, so its readings are still used.",
        plate=plate,
        date=to_date(day),
        others=others_mm,
    )
    return Finding("standstill", plate, day, message)


def unmatched(correction: Correction) -> Finding:
    plate = correction.plate or ""
    message = tr(
        "The correction for plate {plate} on {date} matches no reading. Check its plate and "
        "date in project.toml.",
        plate=plate,
        date=correction.date,
    )
    return Finding("unmatched_correction", plate, to_day(correction.date), message, alert=True)


def no_data(plate: str, day: float, code: float) -> Finding:
    message = tr(
        "Plate {plate}: {code:g}, first on {date}, looks like a code for no reading, and is left "
        "out. Leave such cells blank.",
        plate=plate,
        code=code,
        date=to_date(day),
    )
    return Finding("no_data", plate, day, message, alert=True)


def changed_unit(plate: str, day: float, factor: float, lasting: bool) -> Finding:
    message = tr(
        "Plate {plate}: from {date} its readings are {factor:g} times what they were, so the "
        "unit has changed ({units}). They are left out. Correct the file, so that each column "
        "has one unit.",
        plate=plate,
        date=to_date(day),
        factor=round(factor, 4),
        units={10: "mm / cm", 25: "mm / in", 100: "cm / m", 1000: "mm / m"}[
            round(max(factor, 1 / factor))
        ],
    )
    answers = (Answer(tr("If the rod was changed instead, add to project.toml:"), "step"),)
    return Finding("changed_unit", plate, day, message, alert=True, blocks=lasting, answers=answers)


def two_heights(plate: str, day: float, size_mm: float) -> Finding:
    message = tr(
        "Plate {plate}: since {date} its level flips between two heights, {size:.0f} mm apart. "
        "The surveyors may be reading two points on it. The flips were corrected.",
        plate=plate,
        date=to_date(day),
        size=abs(size_mm),
    )
    return Finding(
        "two_heights", plate, day, message, size_mm, alert=True, blocks=True, answers=(accept(),)
    )


def wrong_date(plate: str, day: float, likely_day: float, kind: str) -> Finding:
    message = tr(
        "The readings dated {date} fit the curve on {likely} instead, so {cause}. They are left "
        "out. Correct the date in the file.",
        date=to_date(day),
        likely=to_date(likely_day),
        cause=tr("the year is mistyped")
        if kind == "wrong_year"
        else tr("day and month are swapped"),
    )
    answers = (Answer(tr("If the date is right, add to project.toml:"), "restore"),)
    return Finding(kind, plate, day, message, alert=True, answers=answers)


def swapped_dates(pairs: Sequence[tuple[float, float]]) -> Finding:
    """`pairs` holds (day as written, likely day), in order."""
    examples = ", ".join(f"{to_date(day)} → {to_date(likely)}" for day, likely in pairs[:3])
    message = tr(
        "Day and month are swapped in the dates up to the 12th of a month, as Excel does: "
        "{examples}. Every such date is left out. Correct the dates in the file.",
        examples=examples,
    )
    answers = (Answer(tr("To go on without them, add to project.toml:"), "accept"),)
    return Finding(
        "day_month_swapped", "", pairs[0][0], message, alert=True, blocks=True, answers=answers
    )


def accept() -> Answer:
    return Answer(tr("To confirm it, add to project.toml:"), "accept")


def retire() -> Answer:
    return Answer(tr("To retire it, add to project.toml:"), "retire")


def _confirm(size_mm: float) -> tuple[Answer, ...]:
    return Answer(tr("To confirm it, add to project.toml:"), "step", -size_mm), _keep()


def _decide(size_mm: float | None) -> tuple[Answer, ...]:
    prompt = tr("If the ground did not move, add to project.toml:")
    return Answer(prompt, "step", None if size_mm is None else -size_mm), _keep()


def _keep() -> Answer:
    return Answer(tr("If the movement was real, add instead:"), "keep")
