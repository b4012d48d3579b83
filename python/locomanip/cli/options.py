"""Options and option types that several commands share."""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from locomanip.errors import InputError
from locomanip.files import check_writable

if TYPE_CHECKING:
    from locomanip.scene import Scenario

MAX_SEED = 2**32 - 1
MAX_THREADS = 1024
MAX_SEEDS = 1_000_000


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and lowest <= int(text) <= highest):
            raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from {lowest} to {highest}")
        return int(text)

    return parse


seed = whole_number(0, MAX_SEED)


def non_negative(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number") from None
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' must be finite and not negative")
    return value


def positive(text: str) -> float:
    value = non_negative(text)
    if value == 0:
        raise argparse.ArgumentTypeError("must be more than zero")
    return value


def seed_list(text: str) -> list[int]:
    """Such as `0-19` or `1,4,10-12`. A range includes both its ends."""
    seeds: list[int] = []
    for part in text.split(","):
        first, dash, last = part.strip().partition("-")
        span = range(seed(first), seed(last if dash else first) + 1)
        if not span:
            raise argparse.ArgumentTypeError(f"the range '{part}' runs backwards")
        if len(seeds) + len(span) > MAX_SEEDS:
            raise argparse.ArgumentTypeError(f"more than the limit of {MAX_SEEDS} seeds")
        seeds += span
    return list(dict.fromkeys(seeds))


def add_scene_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--robot", metavar="NAME|FILE", help="a built-in robot or a robot file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a field of the scenario, such as object.mass=60; may be repeated",
    )


def add_search_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=whole_number(1, MAX_THREADS), metavar="N", help="default: one for each core"
    )
    parser.add_argument(
        "--time-limit", type=positive, default=120.0, metavar="S", help="give up after S seconds (120)"
    )
    parser.add_argument("--solver", choices=("builtin", "ocs2"), default="builtin")


def scenario_from(name: str, robot: str | None, settings: list[str]) -> Scenario:
    """Loads a scenario with the values of `add_scene_options`."""
    from locomanip.scene import load_scenario, parse_override

    return load_scenario(name, robot=robot, overrides=dict(map(parse_override, settings)))


def check_output(output: str, *inputs: str | None) -> None:
    """Fails before any work if the result could not be written, or would replace an input."""
    check_writable(output)
    for path in inputs:
        if path and os.path.isfile(path) and os.path.isfile(output) and os.path.samefile(path, output):
            raise InputError(f"{output}: the output would replace the input {path}")


def check_run_output(output: str, is_named: bool, *inputs: str | None) -> None:
    """Likewise. A default name replaces nothing but an earlier run."""
    from locomanip.run import is_run_file

    check_output(output, *inputs)
    if not is_named and os.path.exists(output) and not is_run_file(output):
        raise InputError(f"{output}: it is in the way, and not an earlier run; name the run's file with -o")
