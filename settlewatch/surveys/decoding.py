"""From the bytes of a text file to UTF-8."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.remarks import event_in
from settlewatch.surveys.source import Source
from settlewatch.surveys.vocabulary import WORDS

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Each code page, and the smaller standard that holds its everyday characters.
_ASIAN = {"gb18030": "gb2312", "cp949": "euc_kr", "cp932": "shift_jis", "cp950": "big5"}
_KNOWN_WORDS = [
    w for words in WORDS.values() for w in words.split("|") if len(w) > 1 and w > "\u2e80"
]
_SAMPLE_BYTES = 1 << 16


def to_utf8(data: bytes, source: Source) -> tuple[bytes, bool]:
    """The text in UTF-8, and whether its code page is a guess that names must not rest on."""
    encoding = _marked_encoding(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii():
            return data, False
        encoding = "utf-8" if _decode(data, "utf-8") is not None else source.options.encoding
    guessed = False
    if encoding is None:
        encoding, guessed = _code_page(data)
    text = data.decode(encoding, "replace") if guessed else _decode(data, encoding)
    if text is None:
        raise source.error(
            tr("it is not text in the encoding {encoding}.", encoding=encoding),
            None if _marked_encoding(data) else encoding_advice(source),
        )
    return text.encode("utf-8", "replace"), guessed


def encoding_advice(source: Source) -> Advice:
    """The code pages in which the whole file can be decoded."""
    try:
        data = source.path.read_bytes().removeprefix(codecs.BOM_UTF8)
    except OSError:
        data = b"?"
    return Advice("encoding", *(page for page in (*_ASIAN, "cp1252") if _decode(data, page)))


def likely_texts(data: bytes, source: Source) -> Iterator[str]:
    """The text, and where its code page is in doubt, the text in each other page that fits."""
    try:
        encoded, guessed = to_utf8(data, source)
    except SurveyError:
        encoded, guessed = data.decode(_marked_encoding(data) or "utf-8", "replace").encode(), True
    yield encoded.decode("utf-8", "replace")
    if guessed:
        yield from filter(None, (_decode(data, page) for page in (*_ASIAN, "cp1252")))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(data: bytes, encoding: str) -> str | None:
    try:
        # Not final: a half-copied file may end inside a character.
        return codecs.getincrementaldecoder(encoding)().decode(data, final=False)
    except UnicodeError:
        return None


def _code_page(data: bytes) -> tuple[str, bool]:
    """Survey files are mostly digits, too little for statistics, so known words come first."""
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))[:_SAMPLE_BYTES] + b"\n"
    sample = sample[: sample.rfind(b"\n", 0, _SAMPLE_BYTES) + 1] or sample
    texts = {page: text for page in _ASIAN if (text := _decode(sample, page)) is not None}
    known = {page: _known_words(text) for page, text in texts.items()}
    if known and max(known.values()) > 0:
        best = max(known, key=known.__getitem__)
        return best, _decode(data, best) is None
    if _known_words(sample.decode("utf-8", "replace")):
        return "utf-8", True
    western = _decode(sample, "cp1252")
    if western is not None and _reads_as_western(western):
        return "cp1252", _decode(data, "cp1252") is None
    everyday = [page for page, text in texts.items() if _is_everyday(text, _ASIAN[page])]
    if len(everyday) == 1:
        return everyday[0], True
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_ASIAN, "cp1252"]).best()
    return (match.encoding if match else "cp1252"), True


def _known_words(text: str) -> int:
    return sum(word in text for word in _KNOWN_WORDS) + bool(
        event_in(" ".join(dict.fromkeys(re.findall(r"[\u3040-\ud7ff]+", text))))
    )


def _reads_as_western(text: str) -> bool:
    """Accents come singly or as in "ção", inside words; double-byte text comes in long runs."""
    for found in re.finditer(r"[^\x00-\x7f]+", text):
        run, around = found[0], text[max(found.start() - 1, 0) : found.end() + 1]
        in_word = re.search("[A-Za-z]", around) and all(
            unicodedata.category(c)[0] == "L" for c in run
        )
        if len(run) > 1 and not (len(run) == 2 and in_word and run.lower()[0] == "ç"):
            return False
    return True


def _is_everyday(text: str, standard: str) -> bool:
    try:
        text.encode(standard)
    except UnicodeError:
        return False
    return not re.search("[\uff61-\uff9f]", text)
