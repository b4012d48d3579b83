"""Check a plan's physics, limits, collisions and goal."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from locomanip.cli.outcome import Outcome

if TYPE_CHECKING:
    from locomanip.plans.verification import Check


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN")


def run(args: argparse.Namespace) -> Outcome:
    from locomanip.plans.file import Plan

    result = Plan.load(args.plan).verify()
    checks = [{**asdict(check), "passed": check.passed} for check in result.checks]
    lines = [f"{'':4} {'worst':>10} {'limit':>8}", *map(_line, result.checks)]
    verdict = f"{args.plan} {result}"
    if result.passed:
        return Outcome({"passed": True, "checks": checks}, "\n".join([*lines, verdict]))
    return Outcome({"passed": False, "checks": checks}, "\n".join(lines), error=verdict)


def _line(check: Check) -> str:
    line = f"{'ok' if check.passed else 'FAIL':4} {check.value:10.4f} {check.limit:8.3f}  {check.name}"
    if check.unit:
        line += f" [{check.unit}]"
    if check.value > 0:
        line += f" at {check.time:.2f} s" + (f", {check.where}" if check.where else "")
    return line
