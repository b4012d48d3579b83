"""What a command hands back to be printed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    data: Mapping[str, object]  # stdout with --json
    text: str = ""  # stdout without it
    error: str = ""  # goes to stderr and makes the exit code 1; for bad input, raise InputError instead
    afterwards: Callable[[], None] | None = None  # runs once the result is printed, as a server must
