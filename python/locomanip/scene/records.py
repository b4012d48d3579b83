"""The resolved scene's fields. At run time each record is a plain dict, as a plan file's JSON holds it."""

from __future__ import annotations

from typing_extensions import NotRequired, TypedDict


class LimbRecord(TypedDict):
    name: str
    link: str  # its origin is the contact point
    foot: bool
    prehensile: bool
    radius: float
    approach_axis: list[float]  # this and the next are in the link's frame
    grasp_axis: list[float]
    closing_time: NotRequired[float]
    sole: NotRequired[list[float]]  # half its length, along `grasp_axis`, and half its width


class UnitreeRecord(TypedDict):
    messages: str
    motor_mode: int
    motors: list[str | None]
    locked_efforts: NotRequired[dict[str, float]]


class RobotRecord(TypedDict):
    name: str
    urdf: str
    joints: list[str]  # the planned ones
    standing: list[float]
    locked_joints: dict[str, float]
    limbs: list[LimbRecord]  # feet first
    imu_link: NotRequired[str]
    control: NotRequired[dict[str, float]]  # the fields of `ControlSpec` that are given
    unitree: NotRequired[UnitreeRecord]  # not part of the C++ scene: a plan has it in its `info`


class PhaseRecord(TypedDict):
    duration: float
    swing: list[int]  # limb indices


class GaitRecord(TypedDict):
    name: str
    phases: list[PhaseRecord]
    swing_height: float


class ResistanceRecord(TypedDict):
    rest: float
    stiffness: float
    recoil: float
    recoil_sharpness: float
    damping: float
    friction: float
    friction_sharpness: float


class ObjectJointRecord(TypedDict):
    name: str
    start: float
    max_speed: float
    position_weight: float
    velocity_weight: float
    resistance: ResistanceRecord


class GroundFrictionRecord(TypedDict):
    link: str
    position: list[float]
    force: float
    sharpness: float


class ContactRecord(TypedDict):
    """Vectors are in the link's frame."""

    name: str
    link: str
    prehensile: bool
    position: list[float]
    normal: list[float]
    axis: list[float]
    half_size: list[float]  # along the axis and across it; zero for a point


class LatchRecord(TypedDict):
    """`joint` is held at `position` unless the joint `key` is past `release`, away from zero."""

    joint: str
    position: float
    key: str
    release: float


class ObjectRecord(TypedDict):
    urdf: str
    joints: list[ObjectJointRecord]
    counterbalanced: bool
    ground_friction: list[GroundFrictionRecord]
    contacts: list[ContactRecord]
    latches: NotRequired[list[LatchRecord]]


class GoalRecord(TypedDict):
    base: list[float] | None
    base_tolerance: float
    object: dict[str, float]
    object_tolerance: float


class EarlierGoalRecord(GoalRecord):
    lasts: bool  # its joints must still be there at the end, since no later goal uses their object


class SamplingRecord(TypedDict):
    """Each list is over the base's x, y and yaw, then the object's joints."""

    mean: list[float]
    variance: list[float]
    lower: list[float]
    upper: list[float]


class RulesRecord(TypedDict):
    barred_limbs: list[int]
    touch_only_at_rest: bool
    keep_contact: bool
    joint_limits: bool
    self_collision: bool


class StepRecord(TypedDict):
    """The level top of a walkable obstacle."""

    centre: list[float]  # x and y
    half_size: list[float]  # both are the radius of a round one
    yaw: float
    height: float
    round: bool


class InitialRecord(TypedDict):
    """The fields of `State`."""

    base: list[float]
    joint_positions: list[float]
    object_positions: list[float]
    object_velocities: list[float]
    momentum: list[float]
    contacts: list[int]


class StageRecord(TypedDict):
    """One goal of a round, as the search takes it."""

    object: str  # the name of the one that is no mere obstacle
    touches: bool  # false for a walk
    lets_go: bool  # before it ends
    start: list[float]  # about where the base is by then
    goal: GoalRecord
    sampling: SamplingRecord


class SceneRecord(TypedDict):
    name: str
    robot: RobotRecord
    gait: GaitRecord
    object: ObjectRecord
    world_urdf: str
    friction: float
    start: list[float]  # x, y and yaw
    goal: GoalRecord
    sampling: SamplingRecord
    rules: RulesRecord
    steps: NotRequired[list[StepRecord]]  # their obstacles are in `world_urdf` too
    initial: NotRequired[InitialRecord]  # only in a plan that takes the task up midway
    earlier_goals: NotRequired[list[EarlierGoalRecord]]  # of a round: met in this order, before `goal`
    stages: NotRequired[list[StageRecord]]  # of a round's scenario, but not of its plan
