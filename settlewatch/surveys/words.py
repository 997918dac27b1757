"""Find the vocabulary's words in a text."""

import re
from functools import cache
from typing import NamedTuple

from settlewatch.surveys.vocabulary import WORDS

_MEANING = {word: meaning for meaning, words in WORDS.items() for word in words.split("|")}
_LONGEST_UNSPACED = max(len(word) for word in _MEANING if not word.isascii())


class Word(NamedTuple):
    """Where a word stands, and what it means."""

    start: int
    end: int
    meaning: str


def find_words(folded: str) -> list[Word]:
    """The known words, left to right, in text that is in lower case and without accents."""
    words = [Word(*found.span(), _MEANING[found[0]]) for found in _spaced().finditer(folded)]
    for run in re.finditer(r"[^\x00-\x7f]+", folded):
        words += _unspaced(run[0], run.start())
    return sorted(words)


@cache
def _spaced() -> re.Pattern[str]:
    words = sorted(filter(str.isascii, _MEANING), key=len, reverse=True)
    # Not inside a name such as BS-1 or A5-TOP.
    any_word = "|".join(map(re.escape, words))
    return re.compile(rf"(?<![a-z0-9])(?<!\d-)(?:{any_word})(?![a-z0-9]|-[a-z]?\d)")


def _unspaced(run: str, offset: int) -> list[Word]:
    """The reading that explains most in the fewest words: 填土高程 is 填土 高程, not 填土高 程."""
    best: list[tuple[int, list[Word]]] = [(0, [])]
    for end in range(1, len(run) + 1):
        ways = [(best[-1][0] + 1, best[-1][1])]
        for start in range(max(end - _LONGEST_UNSPACED, 0), end):
            if (meaning := _MEANING.get(run[start:end])) is not None:
                left_over, words = best[start]
                ways.append((left_over, [*words, Word(offset + start, offset + end, meaning)]))
        # On a tie, the shorter last word: 本日 沉降.
        best.append(min(reversed(ways), key=lambda way: (way[0], len(way[1]))))
    return best[-1][1]
