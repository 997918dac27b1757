"""The lines that an engineer can paste into project.toml to answer a finding."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from settlewatch.cleaning.corrections import Action
from settlewatch.days import to_date


class Answer(NamedTuple):
    """One correction that is offered, and the sentence that says when to choose it."""

    prompt: str
    action: Action
    rise_mm: float | None = None


def with_answers(message: str, answers: Sequence[Answer], zone: str, plate: str, day: float) -> str:
    """The message, then each answer as a `[[corrections]]` block. No plate means the whole zone."""
    lines = [message]
    for answer in answers:
        lines += [answer.prompt, "[[corrections]]", f"zone = {toml_text(zone)}"]
        if plate:
            lines.append(f"plate = {toml_text(plate)}")
        lines += [f"date = {to_date(day)}", f'action = "{answer.action}"']
        if answer.rise_mm is not None:
            lines.append(f"rise_mm = {round(answer.rise_mm, 1):g}")
    return "\n".join(lines)


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
