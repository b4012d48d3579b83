"""Dotted keys, such as `object.mass` or `goal.base.0`, that replace fields of a scenario."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from locomanip.errors import InputError
from locomanip.scene.document import Document
from locomanip.scene.yaml_reader import MAX_DEPTH, parse_yaml, same_text


def parse_override(text: str) -> tuple[str, object]:
    """Splits `KEY=VALUE`. The value is YAML: a number, a word, `[a, b]` or `{key: value}`."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"override '{text}': expected KEY=VALUE, such as object.mass=30")
    return key.strip(), _typed(parse_yaml(value, f"override '{text:.80}'")[0])


def apply_overrides(document: Document, model: type[BaseModel], overrides: Mapping[str, object]) -> None:
    for key, value in overrides.items():
        parts = same_text(key).split(".")
        if not all(parts) or len(parts) > MAX_DEPTH:
            raise InputError(f"override '{key:.80}': expected a dotted key, such as object.mass")
        holder: Any = document.data
        path: list[str | int] = []
        for depth, part in enumerate(parts, 1):
            slot: Any = _index(holder, part, key) if isinstance(holder, list) else part
            path.append(slot)
            current = holder[slot] if isinstance(holder, list) else holder.get(slot)
            if depth == len(parts):
                holder[slot] = _plain(value)
            elif not isinstance(current, dict | list):
                holder[slot] = _opened(current, document, model, path, parts[depth])
                document.overridden.add(tuple(path))
            holder = holder[slot]
        document.overridden.add(tuple(path))


def _index(items: list[Any], part: str, key: str) -> int:
    if not part.isdecimal() or len(part) > 9 or int(part) >= len(items):
        raise InputError(
            f"override '{key}': '{part}' is no index into a list of {len(items)}, counted from 0"
        )
    return int(part)


def _opened(
    current: Any, document: Document, model: type[BaseModel], path: list[str | int], part: str
) -> Any:
    """The container to stand where the file has nothing, or just a name, so that `part` of it can be set."""
    if isinstance(current, str):
        return {"name": current}
    if not part.isdecimal():
        return {}
    default: Any = document.validate(model).model_dump(mode="json")
    with suppress(KeyError, IndexError, TypeError):
        for slot in path:
            default = default[slot]
        if isinstance(default, list):
            return default
    return {}


def _typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    with suppress(ValueError, TypeError, RecursionError):
        if isinstance(scalar := json.loads(value), int | float):
            return scalar
    return value


def _plain(value: Any) -> Any:
    """A copy in the types that YAML gives, from whatever a caller in Python passes."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value
