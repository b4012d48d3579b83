"""Optional dependencies: a missing one gets a message that says how to install it."""

from __future__ import annotations

from importlib.util import find_spec

from locomanip.errors import InputError


def require(extra: str, *modules: str) -> None:
    """Raises InputError unless the top-level `modules`, which the extra installs, are there."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise InputError(
            f"this needs {' and '.join(missing)}, from the '{extra}' extra: "
            f'run `pip install ".[{extra}]"` in a clone of locomanip, or use scripts/run'
        )
