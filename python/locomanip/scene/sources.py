"""Where loading a scenario turns to the user's files, so that what was read once can stand in for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Content = TypeVar("Content")
Supplier = Callable[[str, Callable[[], Any]], Any]

_supplier: ContextVar[Supplier | None] = ContextVar("supplier", default=None)


def source(key: str, read: Callable[[], Content]) -> Content:
    """`key` tells this source from the scenario's others, whatever its overrides."""
    supplier = _supplier.get()
    if supplier is None:
        return read()
    with supplied_by(None):  # the sources of a source are part of it
        content: Content = supplier(key, read)
    return content


@contextmanager
def supplied_by(supplier: Supplier | None) -> Iterator[None]:
    """In this block, `supplier(key, read)` gives each source's content, which its user may change."""
    token = _supplier.set(supplier)
    try:
        yield
    finally:
        _supplier.reset(token)
