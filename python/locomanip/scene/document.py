"""A YAML file on its way to a checked model; errors name the file, line and field."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from locomanip.errors import InputError
from locomanip.files import read_bytes
from locomanip.scene.yaml_reader import MAX_BYTES, FieldPath, decode, parse_yaml

Model = TypeVar("Model", bound=BaseModel)

_MOST_REPORTED = 5
_EXPECTED = {
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of names to values",
    "list_type": "a list",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_from_float": "a whole number",
}


class FieldError(ValueError):
    """A cause, and the field that it concerns, relative to the enclosing `within` blocks."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.path: FieldPath = path


@contextmanager
def within(*path: str | int) -> Iterator[None]:
    """Attributes the errors of a block to a field."""
    try:
        yield
    except FieldError as error:
        raise FieldError(str(error), *path, *error.path) from None
    except InputError as error:
        raise FieldError(str(error), *path) from None


@dataclass
class Document:
    source: str
    folder: Path
    data: dict[str, Any]
    lines: dict[FieldPath, int] = field(default_factory=dict)
    overridden: set[FieldPath] = field(default_factory=set)

    @staticmethod
    def read(path: Path, source: str | None = None) -> Document:
        source = source or str(path)
        text = decode(read_bytes(path, MAX_BYTES), source)
        data, lines = parse_yaml(text, source)
        if data is None:
            raise InputError(f"{source}: the file is empty")
        if not isinstance(data, dict):
            is_xml = text.lstrip().startswith("<")
            hint = "; `locomanip robot init` writes a robot file from a URDF" if is_xml else ""
            raise InputError(f"{source}, line 1: expected YAML with `key: value` lines{hint}")
        return Document(source, path.resolve().parent, data, lines)

    def folder_of(self, *path: str | int) -> Path:
        """What a path in this field is relative to: the file, or the working directory for an override."""
        return Path.cwd() if self._is_overridden(path) else self.folder

    def validate(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            problems = [self._describe(*_explain(details)) for details in error.errors()[:_MOST_REPORTED]]
            raise InputError("\n".join(problems)) from None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turns a block's field errors into input errors that point into this file."""
        try:
            yield
        except FieldError as error:
            raise InputError(self._describe(error.path, str(error))) from None

    def _is_overridden(self, path: FieldPath) -> bool:
        return any(path[:length] in self.overridden for length in range(len(path) + 1))

    def _describe(self, path: FieldPath, cause: str) -> str:
        lines = (self.lines.get(path[:length]) for length in range(len(path), 0, -1))
        line = next(filter(None, lines), None)
        where = ", override" if self._is_overridden(path) else f", line {line}" if line else ""
        return ": ".join(filter(None, [self.source + where, ".".join(map(str, path)), cause]))


def _explain(details: ErrorDetails) -> tuple[FieldPath, str]:
    # The tags of unions, such as <door>, are no keys of the file.
    path = tuple(part for part in details["loc"] if not str(part).startswith(("<", "[key]")))
    kind, value = details["type"], details["input"]
    if kind == "value_error":
        error = details["ctx"]["error"]
        return (*path, *getattr(error, "path", ())), str(error)
    if kind == "missing":
        return path, "is required"
    if value is None:
        return path, "has no value"
    cause = f"must be {_EXPECTED[kind]}" if kind in _EXPECTED else details["msg"]
    shown = f"{value:g}" if isinstance(value, float) else repr(value)
    return path, f"{cause.replace('Input should', 'must')}, not {shown[:60]}"
