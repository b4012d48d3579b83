"""JSON that every reader accepts."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping


def to_json(value: object, indent: int | None = None) -> str:
    """NumPy values become plain ones, and a number that is not finite becomes null."""
    return json.dumps(_plain(value), indent=indent, allow_nan=False)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
