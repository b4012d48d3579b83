"""YAML text to lists, dicts and strings, with the line of every field.

Scalars stay text, since only the field knows their type: `no` and `007` are fine names, `1e-3` is a number.
"""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import yaml

from locomanip.errors import InputError

MAX_BYTES = 2**20
MAX_DEPTH = 32
MAX_VALUES = 50_000  # with aliases expanded
UNREADABLE = "\ufffc"  # stands for a byte of a legacy code page, which only a comment may hold

FieldPath = tuple[str | int, ...]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"  # comes with text pasted from a web page
_DECIMALS = re.compile(r"\d+([eE][-+]?\d+)?")
_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "null", "seq", "map")}
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(content: bytes) -> str:
    """By the byte-order mark or, without one, by the zero byte of a first ASCII character."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content[:2].count(0) == 1:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode(content: bytes, source: str) -> str:
    """In a line that is no UTF-8, all but ASCII becomes `UNREADABLE`: its code page is not guessed."""
    encoding = unicode_encoding(content)
    if encoding == "utf-8-sig":
        return "".join(map(_decode_line, content.splitlines(keepends=True))).lstrip("\ufeff")
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise not_unicode(source, content.count(b"\n", 0, error.start) + 1) from None


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("ascii", "replace").replace("\ufffd", UNREADABLE)


def not_unicode(source: str, line: int) -> InputError:
    return InputError(f"{source}, line {line}: not UTF-8 or UTF-16 text; save the file as UTF-8")


def same_text(name: str) -> str:
    """One spelling for names that look the same: editors differ in how they store accents."""
    return unicodedata.normalize("NFC", name).replace(_NO_BREAK_SPACE, " ")


def parse_yaml(text: str, source: str) -> tuple[Any, dict[FieldPath, int]]:
    """The value, and the line of each of its fields."""
    text = text.replace(_NO_BREAK_SPACE, " ")
    try:
        builder = _Builder(_readable(yaml.parse(text, _LOADER), source), source)
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe_syntax(error, text, source)) from None
    except yaml.reader.ReaderError as error:
        character = chr(error.character) if isinstance(error.character, int) else error.character
        line = text.count("\n", 0, max(text.find(character), 0)) + 1
        raise InputError(f"{source}, line {line}: broken YAML: holds the character {character!r}") from None
    except UnicodeError:
        raise InputError(f"{source}: not valid Unicode text") from None


def _readable(events: Iterator[Any], source: str) -> Iterator[Any]:
    for event in events:
        if isinstance(event, yaml.ScalarEvent) and UNREADABLE in event.value:
            raise not_unicode(source, _line(event))
        yield event


def _describe_syntax(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    message = f"{source}, line {line + 1}: broken YAML: {error.problem}"
    if error.context and error.context_mark:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    content = "".join(text.splitlines()[line : line + 1])
    if UNREADABLE in content.partition("#")[0]:
        return str(not_unicode(source, line + 1))
    if "\t" in content[: len(content) - len(content.lstrip())]:
        return f"{source}, line {line + 1}: broken YAML: indent with spaces, not tabs"
    return f"{message} in {content.strip()[:60]!r}" if content.strip() else message


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    """Builds from the parser's events, so that a limit stops the parse as soon as it is passed."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.lines: dict[FieldPath, int] = {}
        self._events = events
        self._source = source
        self._anchors: dict[str, Any] = {}
        self._count = 0

    def document(self) -> Any:
        result = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if result is not None and value is not None:
                    raise self._error(event, "a second YAML document starts here; a file holds one")
                result = value if result is None else result
        return result

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._source}, line {_line(event)}: {cause}")

    def _admit(self, event: Any, depth: int) -> None:
        self._count += 1
        if self._count > MAX_VALUES:
            raise self._error(event, f"more than the limit of {MAX_VALUES} values, with aliases expanded")
        if depth > MAX_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")

    def _value(self, event: Any, path: FieldPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} refers to no finished anchor")
            return self._expand(self._anchors[event.anchor], event, len(path))
        self._admit(event, len(path))
        if event.tag not in (None, "!", *_TAGS):
            raise self._error(event, f"the tag {event.tag} is not supported")
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(path)
        else:
            value = None if not event.style and event.value in _NULLS else event.value
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _expand(self, value: Any, event: Any, depth: int) -> Any:
        self._admit(event, depth)
        if isinstance(value, dict):
            return {key: self._expand(item, event, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [self._expand(item, event, depth + 1) for item in value]
        return value

    def _sequence(self, path: FieldPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            place = (*path, len(items))
            self.lines[place] = _line(event)
            items.append(self._value(event, place))
        return items

    def _mapping(self, path: FieldPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be plain text")
            key = same_text(event.value).strip()
            place = (*path, key)
            if key in own:
                raise self._error(event, f"duplicate key '{key}', first given on line {self.lines[place]}")
            self.lines[place] = _line(event)
            value = self._value(next(self._events), place)
            if (
                value is None and _DECIMALS.fullmatch(key) and own
            ):  # {x: 0,5} is x: 0 and a key 5 without a value
                before = list(own.values())[-1]
                raise self._error(event, f"'{before},{key}' has a decimal comma; write numbers with a point")
            if key != "<<":
                own[key] = value
                continue
            for other in value if isinstance(value, list) else [value]:
                if not isinstance(other, dict):
                    raise self._error(event, "'<<' merges mappings only")
                merged = other | merged
        return merged | own
