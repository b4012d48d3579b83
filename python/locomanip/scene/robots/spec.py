"""The format of a robot file."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from locomanip.scene.fields import (
    AS_NUMBER,
    FORMAT_VERSION,
    Coordinate,
    Direction,
    Name,
    Point,
    Positive,
    Rotation,
    Spec,
    Version,
    about,
)
from locomanip.scene.gaits import GaitSpec
from locomanip.scene.robots.control_spec import ControlSpec
from locomanip.scene.robots.unitree_spec import UnitreeSpec
from locomanip.scene.urdf.pose import ORIGIN
from locomanip.scene.urdf.spec import UrdfFile

SoleSize = Annotated[float, Field(ge=0.01, le=1), AS_NUMBER]


class MountSpec(UrdfFile):
    """Another URDF, such as an arm's, fixed to the robot."""

    parent: Name | None = about(None, "The link that carries it; by default the root.")
    position: Point = about(ORIGIN, "Of its root link in the parent's frame, m.")
    rpy: Rotation = about(ORIGIN, "Roll, pitch and yaw, rad.")
    prefix: str = about("", "Put before the names of its links and joints.")


class LimbSpec(Spec):
    """An end effector. The joints between the root and its link are planned."""

    kind: Literal["foot", "gripper", "pusher"] = about(
        ..., "A foot stands and pushes; a gripper also grasps."
    )
    link: Name
    position: Point = about(ORIGIN, "The contact point in the link's frame: a ball's centre, or mid-jaw, m.")
    radius: Annotated[float, Field(ge=0, le=0.2), AS_NUMBER] = about(
        0.0, "How far that point stands off the ground or a pushed surface, m."
    )
    approach_axis: Direction | None = about(
        None, "In the link's frame, toward what is touched; by default away from the last joint."
    )
    grasp_axis: Direction | None = about(None, "In the link's frame, along a grasped bar.")
    closing_time: Annotated[float, Field(ge=0, le=60), AS_NUMBER] | None = about(
        None, "That a gripper takes to close, s; 0.15 unless given."
    )
    sole: Annotated[list[SoleSize], Field(min_length=2, max_length=2)] | None = about(
        None, "A flat foot's length and width, m, centred under the contact point and level when it stands."
    )


class LimitSpec(Spec):
    """Tightens a joint's limits, or supplies those that the URDF lacks."""

    lower: Coordinate | None = None
    upper: Coordinate | None = None
    velocity: Positive | None = about(None, "rad/s or m/s.")
    effort: Positive | None = about(None, "N m or N.")


class FrameSpec(Spec):
    """A place on the trunk, and how it is turned."""

    link: Name | None = about(None, "By default the root.")
    position: Point = about(ORIGIN, "In the link's frame, m.")
    rpy: Rotation = about(ORIGIN, "Roll, pitch and yaw, rad.")


class RobotSpec(UrdfFile):
    """A legged robot. Its root link has x forward and z up."""

    version: Version = FORMAT_VERSION
    name: Name | None = about(None, "By default the file's name.")
    mounts: list[MountSpec] = about([], "Further URDFs fixed to the robot.")
    limbs: dict[Name, LimbSpec]
    standing: dict[Name, Coordinate] = about(..., "The position of each planned joint at rest.")
    locked: dict[Name, Coordinate] = about({}, "Joints held still. Those outside every limb always are.")
    limits: dict[Name, LimitSpec] = about({}, "Changes to the URDF's limits, by joint.")
    gaits: dict[Name, GaitSpec] = about({}, "Gaits that scenarios can name, before the built-in ones.")
    masses: dict[Name, Positive] = about({}, "By link, in place of the URDF's, kg.")
    base: FrameSpec | None = about(None, "The floating base, where the root link is not in the trunk.")
    imu: FrameSpec | None = about(None, "By default at the base's origin, with its axes.")
    control: ControlSpec = Field(default_factory=ControlSpec)
    unitree: UnitreeSpec | None = about(None, "The order of the motors, for `run --unitree`.")
