"""What a column's heading means."""


def column_word(word: str) -> str | None:
    """The meaning of a word in the `columns` or `headers` setting."""
    return word
