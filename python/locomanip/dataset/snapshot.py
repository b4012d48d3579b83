"""What a sweep has read of the user's files, as JSON from which a worker resolves any of its scenes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from locomanip.errors import InputError
from locomanip.scene import Scenario, load_scenario
from locomanip.scene.builtin import DATA
from locomanip.scene.document import Document
from locomanip.scene.gaits import GaitSpec
from locomanip.scene.objects.custom import default_speed
from locomanip.scene.robots.resolve import Robot
from locomanip.scene.sources import supplied_by
from locomanip.scene.urdf.model import Inertial, Joint, Link, Mimic, Shape, Urdf

_RECORDS = {kind.__name__: kind for kind in (Document, GaitSpec, Robot, Inertial, Joint, Link, Mimic, Shape)}
_SEQUENCES: dict[str, Callable[[Any], object]] = {
    "list": list,
    "tuple": tuple,
    "set": set,
    "dict": dict,
    "ndarray": np.array,
}


class Snapshot:
    def __init__(self, contents: Mapping[str, Any] | None = None) -> None:
        """With `contents` given, no file is read, and a source that they lack is an InputError."""
        self.contents = dict(contents or {})
        self._may_read = contents is None
        self.growing = True  # a source that is read is kept

    def load(self, scenario: str, robot: str | None, overrides: Mapping[str, object]) -> Scenario:
        with supplied_by(self._supply):
            return load_scenario(scenario, robot=robot, overrides=overrides)

    def may_state_joint_physics(self) -> bool:
        """Whether an object's URDF has dynamics, soft limits or a slow joint, or the robot is a user's."""
        sources = list(map(_decode, self.contents.values()))
        robots = [source for source in sources if isinstance(source, Robot)]
        joints = [joint for source in sources if isinstance(source, Urdf) for joint in source.joints.values()]
        return any(not robot.document.folder.is_relative_to(DATA) for robot in robots) or any(
            joint.dynamics or joint.soft_limits or (joint.velocity and joint.velocity < default_speed(joint))
            for joint in joints
        )

    def _supply(self, key: str, read: Callable[[], Any]) -> Any:
        if key in self.contents:
            return _decode(self.contents[key])
        if not self._may_read:
            raise InputError(f"the snapshot lacks {key}")
        content = read()
        if self.growing:
            with suppress(TypeError):  # Workers then ask the command for each scene.
                self.contents[key] = _encode(content)
        return content


def _encode(value: Any) -> Any:
    """A scalar as it is, and anything else as its kind and its parts. Numbers keep every bit."""
    if value is None or isinstance(value, str | int | float):
        return value
    kind = type(value).__name__
    if isinstance(value, Path):
        return ["Path", [str(value)]]
    if isinstance(value, Urdf):
        parts = [
            value.name,
            value.links[value.root],
            *((j, value.links[j.child]) for j in value.joints.values()),
        ]
    elif kind in _RECORDS:
        parts = list((value.model_dump() if isinstance(value, BaseModel) else vars(value)).items())
    elif kind in _SEQUENCES:
        parts = list(value.items() if kind == "dict" else value.tolist() if kind == "ndarray" else value)
    else:
        raise TypeError(f"a snapshot cannot hold a {kind}")
    return [kind, [_encode(part) for part in parts]]


def _decode(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    kind, parts = value[0], [_decode(part) for part in value[1]]
    if kind == "Path":
        return Path(*parts)
    if kind == "Urdf":
        urdf = Urdf(*parts[:2])
        for joint, child in parts[2:]:
            urdf.add(joint, child)
        return urdf
    return _RECORDS[kind](**dict(parts)) if kind in _RECORDS else _SEQUENCES[kind](parts)
