"""Findings in an engineer's words. The first line says what happened; the rest, what to paste."""

import json

from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.plates import Finding
from settlewatch.days import to_date, to_day
from settlewatch.language import tr

# A smaller jump that changes no value is listed in the report, but wakes nobody.
_WORTH_AN_ALERT_MM = 10.0


def flag_meanings() -> dict[str, str]:
    """Each value of `flag`, and why such a reading is left out."""
    return {
        "spike": tr("spike or typing slip"),
        "duplicate": tr("another reading at this time fits better"),
        "bad_first": tr("bad first reading"),
        "benchmark_shift": tr("the whole survey is shifted"),
        "stuck": tr("the plate is stuck, or its value was copied"),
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
    return Finding(kind, plate, day, message + _confirm(plate, day, size_mm), size_mm, alert=True)


def bad_first(plate: str, day: float, error_mm: float) -> Finding:
    message = tr(
        "Plate {plate}: its first reading, of {date}, is out by about {size:.0f} mm. Settlement "
        "is counted from where the later readings put it.",
        plate=plate,
        date=to_date(day),
        size=abs(error_mm),
    )
    message += "\n" + tr("If the reading is right, add to project.toml:")
    return Finding("bad_first", plate, day, message + _lines(plate, day, "restore"), error_mm, True)


def sudden_drop(plate: str, day: float, size_mm: float, blocks: bool) -> Finding:
    message = tr(
        "Plate {plate} dropped {size:.0f} mm more than expected by {date}, and the load does not "
        "explain it. It may be a slip: inspect the site.",
        plate=plate,
        size=size_mm,
        date=to_date(day),
    )
    message += _decide(plate, day, size_mm)
    alert = size_mm >= _WORTH_AN_ALERT_MM
    return Finding("sudden_drop", plate, day, message, size_mm, alert, blocks)


def rebound(day: float, size_mm: float, blocks: bool) -> Finding:
    message = tr(
        "The plates rose by about {size:.0f} mm by {date}, each by its own amount, but the load "
        "record shows no change. Check whether load or vacuum was lost.",
        size=-size_mm,
        date=to_date(day),
    )
    message += _decide("", day, None)
    return Finding("rebound", "", day, message, size_mm, alert=True, blocks=blocks)


def benchmark_shift(day: float, size_mm: float, lasting: bool) -> Finding:
    words = {"rise": -size_mm, "date": to_date(day)}
    if not lasting:
        message = tr(
            "Every level of the survey of {date} is out by about {rise:+g} mm, so it is left "
            "out. Check the benchmark and the level used that day.",
            **words,
        )
        alert = abs(size_mm) >= _WORTH_AN_ALERT_MM
        return Finding("survey_shift", "", day, message, size_mm, alert)
    message = tr(
        "Every level jumped by {rise:+g} mm on {date}. This was taken for a disturbed benchmark, "
        "and corrected. Have the benchmark re-levelled.",
        **words,
    )
    return Finding("benchmark_shift", "", day, message + _confirm("", day, size_mm), size_mm, True)


def stuck(plate: str, day: float, others_mm: float) -> Finding:
    message = tr(
        "Plate {plate} seems stuck: it has not moved since {date}, though it should have. Its "
        "neighbours settled {others:.0f} mm. Free it, or retire it.",
        plate=plate,
        date=to_date(day),
        others=others_mm,
    )
    message += "\n" + tr("To retire it, add to project.toml:") + _lines(plate, day, "retire")
    return Finding("stuck", plate, day, message, blocks=True)


def unmatched(correction: Correction) -> Finding:
    plate = correction.plate or ""
    message = tr(
        "The correction for plate {plate} on {date} matches no reading. Check its plate and "
        "date under [[corrections]] in project.toml.",
        plate=plate,
        date=correction.date,
    )
    return Finding("unmatched_correction", plate, to_day(correction.date), message, alert=True)


def _confirm(plate: str, day: float, size_mm: float) -> str:
    return "\n".join(
        [
            "",
            tr("To confirm it, add to project.toml:") + _lines(plate, day, "step", size_mm),
            tr("If the movement was real, add instead:") + _lines(plate, day, "keep"),
        ]
    )


def _decide(plate: str, day: float, size_mm: float | None) -> str:
    return "\n".join(
        [
            "",
            tr("If the ground did not move, add to project.toml:")
            + _lines(plate, day, "step", size_mm),
            tr("If the movement was real, add instead:") + _lines(plate, day, "keep"),
        ]
    )


def _lines(plate: str, day: float, action: str, size_mm: float | None = None) -> str:
    lines = ["", "[[corrections]]"]
    if plate:
        lines.append(f"plate = {json.dumps(plate, ensure_ascii=False)}")
    lines += [f"date = {to_date(day)}", f'action = "{action}"']
    if size_mm is not None:
        lines.append(f"rise_mm = {round(-size_mm, 1):g}")
    return "\n".join(lines)
