"""The outcome of the final check."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from locomanip import _core


@dataclass(frozen=True)
class Check:
    """The worst value that one test found: how much, when (s), and on which parts."""

    name: str
    value: float
    limit: float
    unit: str
    time: float
    where: str

    @property
    def passed(self) -> bool:
        return self.value <= self.limit

    def __str__(self) -> str:
        amount = f": {self.value:.3g} {self.unit}, limit {self.limit:.3g}," if self.unit else ""
        return f"{self.name}{amount} at {self.time:.2f} s" + (f" ({self.where})" if self.where else "")


@dataclass(frozen=True)
class Verification:
    """Every test's result. True if all of them passed."""

    checks: tuple[Check, ...]

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "passes every check" if self.passed else "fails " + "; ".join(map(str, self.failures))


def summarise(results: Iterable[_core.CheckResult]) -> Verification:
    return Verification(tuple(Check(r.name, r.value, r.limit, r.unit, r.time, r.where) for r in results))
