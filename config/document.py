"""A TOML text that can be changed a table at a time, leaving the rest as it was typed.

tomlkit keeps comments, but gathers the entries of a list such as `[[corrections]]` in one place,
and puts a new key below the comments that head the next table. So it gets one table at a time.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

_HEADER = re.compile(r"""(?m)^[ \t]*(\[\[?)\s*["']?([\w-]+)["']?\s*([.\]])""")


@dataclass
class _Block:
    """A top-level table with those within it. `name` is "" for the keys above the first table."""

    name: str
    text: str
    is_entry: bool = False

    def parts(self) -> tuple[str, str]:
        """Its own lines, and the comments after a blank line, which are about what follows."""
        for blank in re.finditer(r"(?m)^[ \t]*\n", self.text):
            own, rest = self.text[: blank.start()], self.text[blank.start() :]
            if all(line.lstrip()[:1] in ("", "#") for line in rest.split("\n")) and _is_toml(own):
                return own, rest
        return self.text, ""


class Document:
    """Entries of a list are counted from 0, whether written as `[[blocks]]` or in brackets."""

    def __init__(self, text: str) -> None:
        text = text if text.endswith("\n") or not text else f"{text}\n"
        self._blocks, start = [_Block("", "")], 0
        for header in _HEADER.finditer(text):
            brackets, name, after = header.groups()
            is_within = after == "." and name == self._blocks[-1].name
            # What looks like a header may be a line of a long text or list.
            if not is_within and _is_toml(text[start : header.start()]):
                self._blocks[-1].text, start = text[start : header.start()], header.start()
                self._blocks.append(_Block(name, "", brackets == "[[" and after == "]"))
        self._blocks[-1].text = text[start:]

    def __str__(self) -> str:
        return "".join(block.text for block in self._blocks)

    def set(self, values: Mapping[str, Any]) -> None:
        """Set top-level keys and tables. None removes a key, and a mapping is a table within."""
        for key, value in values.items():
            block = next((b for b in self._blocks if b.name == key), self._blocks[0])
            if isinstance(value, Mapping) and key not in tomllib.loads(block.text):
                block = self._insert(_Block(key, ""), after=0)
            with self._editing(block) as table:
                _set_keys(table, {key: value})

    def set_in(self, name: str, index: int, values: Mapping[str, Any]) -> None:
        """Set keys of one entry of a list."""
        entries = self._entries(name)
        with self._editing(entries[index] if entries else self._blocks[0]) as table:
            _set_keys(table[name][0 if entries else index], values)

    def add(self, name: str, entry: Mapping[str, Any]) -> None:
        """Append an entry to a list."""
        if name in tomllib.loads(self._blocks[0].text):
            with self._editing(self._blocks[0]) as table:
                table[name].append(tomlkit.inline_table())
                _set_keys(table[name][-1], entry)
            return
        kin = [n for n, block in enumerate(self._blocks) if block.name == name]
        self._insert(_Block(name, f"[[{name}]]\n", True), max(kin, default=len(self._blocks) - 1))
        self.set_in(name, -1, entry)

    def remove(self, name: str, index: int) -> None:
        """Take an entry out of a list."""
        if not (entries := self._entries(name)):
            with self._editing(self._blocks[0]) as table:
                del table[name][index]
            return
        place = next(n for n, block in enumerate(self._blocks) if block is entries[index])
        before, rest = self._blocks[place - 1], self._blocks.pop(place).parts()[1]
        before.text = re.sub(r"\n\n\Z", "\n", before.text) + rest

    def _entries(self, name: str) -> list[_Block]:
        return [block for block in self._blocks if block.name == name and block.is_entry]

    def _insert(self, block: _Block, after: int) -> _Block:
        before = self._blocks[after]
        own, rest = before.parts() if after + 1 < len(self._blocks) else (before.text, "")
        before.text, block.text = own + "\n" * bool(own), block.text + rest
        self._blocks.insert(after + 1, block)
        return block

    @staticmethod
    @contextmanager
    def _editing(block: _Block) -> Iterator[MutableMapping[str, Any]]:
        own, rest = block.parts()
        table = tomlkit.parse(own)
        yield table
        block.text = re.sub(r"\n+\Z", "\n", tomlkit.dumps(table)) + rest


def _set_keys(table: MutableMapping[str, Any], values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        elif not isinstance(value, Mapping):
            if table.get(key) != value:
                table[key] = value
        elif key in table:
            had_keys = bool(table[key])
            _set_keys(table[key], value)
            if had_keys and not table[key]:
                del table[key]
        elif any(inner is not None for inner in value.values()):
            inner = tomlkit.inline_table() if isinstance(table, InlineTable) else tomlkit.table()
            _set_keys(inner, value)
            table[key] = inner


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True
