"""What a column's heading means."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from settlewatch.names import tidy_name
from settlewatch.surveys.dates import find_dates
from settlewatch.surveys.vocabulary import OF_PIEZOMETERS, OTHER_UNITS, SHORT_UNITS, UNITS, WHOLE
from settlewatch.surveys.words import find_words

READINGS = ("settlement", "level", "rod_top")
LOADS = ("fill", "ground", "vacuum")
QUANTITIES = (*READINGS, *LOADS, "increment", "rate")
TIMES = ("date", "time", "days")
_QUALIFIERS = frozenset(
    {"cumulative", "current", "change", "increment", "period", "rate", "other", "previous"}
)
_LONGEST_HEADING = 200

# The first rule whose meanings are all there gives the role.
_RULES = [
    (frozenset(needs.split()), role)
    for needs, role in [
        ("foreign", "other"),
        ("summary", "other"),
        ("rate", "rate"),
        ("other", "other"),
        ("previous", "other"),
        ("serial", "serial"),
        ("remark", "remark"),
        ("distance", "distance"),
        ("backsight plate", "plate"),
        ("foresight plate", "plate"),
        ("intermediate", "intermediate"),
        ("backsight", "backsight"),
        ("foresight", "foresight"),
        ("x", "x"),
        ("y", "y"),
        ("settlement number", "plate"),
        ("settlement date", "date"),
        ("settlement days", "increment"),
        ("settlement", "settlement"),
        ("date", "date"),
        ("days", "days"),
        ("time cumulative", "days"),
        ("time", "time"),
        ("vacuum number", "plate"),
        ("vacuum", "vacuum"),
        ("fill level", "ground"),
        ("fill top", "ground"),
        ("fill", "fill"),
        ("ground", "ground"),
        ("top", "rod_top"),
        ("rod level", "rod_top"),
        ("rod length", "rod_length"),
        ("rod height", "rod_length"),
        ("level", "level"),
        ("height", "level"),
        ("zone", "zone"),
        ("plate", "plate"),
        ("number", "number"),
        ("unit", "unit"),
        ("length", "distance"),
        ("year", "year"),
        ("month", "month"),
    ]
]


@dataclass(frozen=True)
class Heading:
    """A heading taken apart. "SP-1 total settlement (mm)" has two meanings, a unit and a name."""

    text: str = ""
    meanings: frozenset[str] = frozenset()
    unit: str | None = None
    rest: str = ""  # what the vocabulary does not explain: a plate's name, or unknown words
    date: str = ""
    date_order: str | None = None
    chosen: bool = False  # by the user's settings

    @property
    def role(self) -> str | None:
        """What the column holds, or None if the heading does not say."""
        return _role(self.meanings)

    @property
    def only_qualifies(self) -> bool:
        """Whether it needs another heading to say of what: "本次", "Total"."""
        return self.meanings <= _QUALIFIERS


@lru_cache(maxsize=4096)
def _role(meanings: frozenset[str]) -> str | None:
    role = next((role for needs, role in _RULES if needs <= meanings), None)
    total = "cumulative" in meanings
    # Today's settlement is a change, but today's level is a level.
    periodic = "period" in meanings and role not in ("level", "rod_top", "ground", "vacuum")
    partial = periodic or "increment" in meanings or ("change" in meanings and not total)
    if role in (None, "settlement"):
        if partial or ("current" in meanings and not total):
            return "increment"
        return "settlement" if total else role
    if role == "level" and (partial or total):
        return "increment" if partial else "settlement"
    # 本次填土 is the latest layer.
    latest = role in ("days", "fill") and "current" in meanings and not total
    return "other" if partial or latest else role


def looks_like_name(text: str) -> bool:
    """Whether text is short and numbered, as plates' names are."""
    numbered = len(text) <= 32 and text.count(" ") <= 2 and re.search(r"\d", text)
    return bool(
        numbered or re.fullmatch(r"(Plate |Point |测点|沉降板)?[A-Z]{1,2}([-_][A-Z]{1,2})?", text)
    )


def looks_like_piezometer(name: str) -> bool:
    """Whether a name begins as piezometers' usually do: PZ-1, VWP3, U2."""
    return bool(re.match(r"(PZ|PP|PWP|PW|VWP|VW|U|KY|KX)[-_ ]?\d", name.upper()))


@lru_cache(maxsize=1 << 15)
def read_heading(cell: str) -> Heading:
    """Take a heading, a title or a file's name apart."""
    text = tidy_name(cell[:_LONGEST_HEADING])
    words, order = _without_date_pattern(text)
    date = next(iter(find_dates(words)), "")
    words, unit = _without_unit(words.replace(date, " ") if date else words)
    found = Heading(text, unit=unit, date=date, date_order=order)
    if unit in ("rate", "other"):
        return replace(found, meanings=frozenset({unit}))
    if whole := WHOLE.get(_folded(words).strip(" .:")):
        return replace(found, meanings=frozenset({whole}))
    meanings, rest = _meanings(words)
    if not meanings or (meanings <= {"plate", "number", "zone", "x", "y"} and _numbered(rest)):
        # "Plate 3" and "X-2" are names, and in "Plate SP-3" the name is SP-3.
        own = re.fullmatch(r"[A-Za-z]+[-_]?\d\S*", rest) and meanings
        return replace(found, rest=rest if own else words if rest else "")
    return replace(found, meanings=meanings, rest=rest)


def column_word(word: str) -> Heading | None:
    """The meaning of a word in the `columns` or `headers` setting."""
    if word.strip().lower() in ("", "-", "_", "skip", "ignore", "none", "unknown", "?", "*"):
        return Heading(word, frozenset({"other"}), chosen=True)
    heading = read_heading(re.sub(r"^head\b|^head(?=_)", "pressure head", word))
    return replace(heading, chosen=True) if heading.role and not heading.rest else None


def _numbered(text: str) -> bool:
    return any(character.isdigit() for character in text)


def _folded(text: str) -> str:
    """Lower case without accents, and of the same length, so that positions still hold."""
    if text.isascii():
        return text.lower()
    plain = (unicodedata.normalize("NFD", c)[0] if c < "\u0250" else c for c in text)
    return "".join(c.lower()[0] for c in plain)


def _without_date_pattern(text: str) -> tuple[str, str | None]:
    found = re.search(
        r"[(\[]?\b([dmyaj])\1{0,3}([-/.])([dm])\3{0,2}\2[dyaj]{1,4}\b[)\]]?", text, re.I
    )
    if not found:
        return text, None
    return text.replace(found[0], " "), {"d": "DMY", "m": "MDY"}.get(found[1].lower(), "YMD")


def _without_unit(text: str) -> tuple[str, str | None]:
    folded, (spellings, patterns) = _folded(text), _unit_patterns()
    for pattern in patterns:
        if found := pattern.search(folded):
            rest = f"{text[: found.start()]} {text[found.end() :]}".strip(" _,/")
            return rest, spellings[found[1]] if found.groups() else "rate"
    return text.strip(), None


@cache
def _unit_patterns() -> tuple[dict[str, str], list[re.Pattern[str]]]:
    spellings = {word: unit for unit, words in UNITS.items() for word in words.split("|")}

    def one_of(words: list[str]) -> str:
        return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))

    short = SHORT_UNITS.split("|")
    every = one_of([word for word in spellings if word not in short])
    plain = one_of([w for w, unit in spellings.items() if unit in ("mm", "cm", "m", "kPa", "ft")])
    unmistakable = one_of([*OTHER_UNITS.split("|"), "mpa", "psi", "mbar", "mmhg", "kn/m2"])
    patterns = [
        r"[(\[]?(?<![a-z])(?:mm|cm|m|毫米) ?(?:/ ?|[·.*]|[_ ]per[_ ])\d* ?"
        r"(?:(?:d|days?|dag|dia|w|wk|week|mo|month|mes|y|yr|year|a|h)\b|[天日周月年일])[-1)\]]*",
        rf"[(\[【] ?(?:in |en |em |unit: ?|单位: ?)?[+-]?({every}) ?(?:[)\]】]|[,;][^)\]]*[)\]])",
        rf"(?:units?|单位|單位|単位|단위|eenheid|unidad|unidade) ?[:=为]? ?({plain})(?![a-z])",
        rf"(?:^|[_/, ]|(?<=[^\x00-\u024f]))({unmistakable})$",
        # A capital M after a name ("SP 1 M") would be the middle plate, but that is rarer.
        rf"(?:^|[_/, ]|(?<=[^\x00-\u024f]))(?:in |en |em )?({plain})$",
        r"(?<![a-z0-9.-])(?<![0-9] )(mm|cm|kpa)(?![a-z0-9-])",
        r"(?<=[a-z]{4})[_/](d|h)$",
        rf"[(\[]({one_of(short)})[)\]]$",
    ]
    return spellings, [re.compile(pattern) for pattern in patterns]


def _meanings(text: str) -> tuple[frozenset[str], str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    found = find_words(_folded(text).replace("_", " "))
    meanings = frozenset(word.meaning for word in found) - {""}
    if meanings & OF_PIEZOMETERS:
        meanings |= {"foreign"}
    rest = text
    for word in reversed(found):
        if not (word.meaning == "plate" and re.match(r"[ .]?\d", text[word.end :])):
            rest = f"{rest[: word.start]} {rest[word.end :]}"
    rest = " ".join(re.sub(r"[()\[\]【】]", " ", rest).split()).strip(" _-+.,:;/\\*°º=")
    # The symbol of the quantity, as in "沉降量 S" or "Δh", is not a name.
    return meanings, "" if meanings and rest in ("S", "s", "h", "H", "t", "z", "Z") else rest
