"""Which jobs a dataset has. A job's parameters follow from its number alone."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from locomanip.dataset.kinds import PLANS, RUNS, Kind
from locomanip.dataset.meshes import mesh_paths
from locomanip.dataset.snapshot import Snapshot
from locomanip.errors import InputError
from locomanip.scene import Scenario, parse_override

MAX_JOBS = 1_000_000


@dataclass(frozen=True)
class Range:
    low: float
    high: float

    def draw(self, key: str, job: int) -> float:
        """Uniform. A hash, unlike a library's generator, gives the same value in every release."""
        digest = hashlib.sha256(f"{job}:{key}".encode()).digest()
        return self.low + (self.high - self.low) * (int.from_bytes(digest[:6], "big") / 2**48)


Variation = Range | list[object]


@dataclass(frozen=True)
class Job:
    number: int
    seed: int
    parameters: Mapping[str, object]
    mishap: str | None = None  # of a run


class Simulation(NamedTuple):
    """Of the worlds in which a dataset's runs take place."""

    mishaps: Sequence[str]  # each with every seed
    exact: bool


class Survey(NamedTuple):
    """Of the scenes at each listed value and each end of a range."""

    fingerprint: str  # a hash, which changes with the user's files
    mesh_paths: set[str]


def parse_variations(texts: Sequence[str]) -> dict[str, Variation]:
    """Each text is `KEY=LOW:HIGH` or `KEY=A,B,...`."""
    variations: dict[str, Variation] = {}
    for text in texts:
        key, _, values = (part.strip() for part in text.partition("="))
        if not key or not values:
            raise InputError(
                f"--vary '{text:.80}': expected KEY=LOW:HIGH or KEY=A,B, such as object.mass=15:75"
            )
        if key in variations:
            raise InputError(f"--vary: {key} is given twice")
        variations[key] = _parse_range(key, values) or _parse_list(key, values)
    return variations


def _parse_range(key: str, text: str) -> Range | None:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        return None
    if not 0 <= high - low < math.inf:
        raise InputError(f"--vary {key}: '{text}' must be two finite numbers, the lower one first")
    return Range(low, high)


def _parse_list(key: str, text: str) -> list[object]:
    _, values = parse_override(f"{key}=[{text}]")
    if not isinstance(values, list) or not values:
        raise InputError(f"--vary {key}: '{text:.80}' is neither LOW:HIGH nor a list A,B,...")
    return values


@dataclass(frozen=True)
class Sweep:
    """Every seed, with every combination of the listed values; ranges are drawn anew for each job."""

    scenario: str
    robot: str | None
    overrides: Mapping[str, object]
    variations: Mapping[str, Variation]
    seeds: Sequence[int]
    snapshot: Snapshot = field(default_factory=Snapshot, compare=False)
    simulation: Simulation | None = None  # None for plans

    def __post_init__(self) -> None:
        for key in self.variations:
            if key in self.overrides or (key == "robot" and self.robot is not None):
                raise InputError(f"--vary {key}: it is also given a fixed value")
        if self.size > MAX_JOBS:
            raise InputError(f"--seeds and --vary make {self.size} jobs; the limit is {MAX_JOBS}")

    @property
    def kind(self) -> Kind:
        return RUNS if self.simulation else PLANS

    @property
    def size(self) -> int:
        return len(self.seeds) * self._combinations

    @property
    def _combinations(self) -> int:
        lists = [values for values in self.variations.values() if isinstance(values, list)]
        return math.prod(map(len, lists)) * (len(self.simulation.mishaps) if self.simulation else 1)

    def jobs(self) -> Iterator[Job]:
        """Numbered by seed, so that more seeds can be added to a dataset later."""
        count = self._combinations
        return (self._job(seed * count + i) for seed in self.seeds for i in range(count))

    def _job(self, number: int) -> Job:
        parameters: dict[str, object] = {}
        rest = number
        for key, values in self.variations.items():
            if isinstance(values, Range):
                parameters[key] = values.draw(key, number)
            else:
                rest, choice = divmod(rest, len(values))
                parameters[key] = values[choice]
        if not self.simulation:
            return Job(number, rest, parameters)
        seed, choice = divmod(rest, len(self.simulation.mishaps))
        return Job(number, seed, parameters, self.simulation.mishaps[choice])

    def load(self, parameters: Mapping[str, object]) -> Scenario:
        scenario = self.snapshot.load(self.scenario, self.robot, {**self.overrides, **parameters})
        if scenario.other_way and not self.simulation:
            raise InputError("object.opens: a plan needs push or pull; only runs (--sim) can find out which")
        return scenario

    def typical_parameters(self) -> dict[str, object]:
        return {
            key: (values.low + values.high) / 2 if isinstance(values, Range) else values[0]
            for key, values in self.variations.items()
        }

    @cached_property
    def survey(self) -> Survey:
        """Raises InputError if the scenario refuses a value."""
        middle = self.typical_parameters()
        samples = [middle]
        for key, values in self.variations.items():
            others = (values.low, values.high) if isinstance(values, Range) else values[1:]
            samples += [middle | {key: value} for value in others]
        digest, meshes = hashlib.sha256(), set()
        for scenario in map(self.load, samples):
            for way in filter(None, (scenario, scenario.other_way)):
                digest.update(way.to_json().encode())
            meshes |= mesh_paths(scenario.resolved)
        self.snapshot.growing = False  # What is read later is for one job alone.
        return Survey(digest.hexdigest(), meshes)
