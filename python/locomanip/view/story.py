"""A task's recording in the form in which it is drawn."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from locomanip.plans.file import Plan
    from locomanip.recording import Event, Recording

Array = NDArray[np.float64]

_LEAST_LOAD = 0.05  # of all the feet's: a foot that carries less is in the air
_LARGEST = 1e9  # a number beyond this is as good as unknown


@dataclass(frozen=True)
class Poses:
    """The robot and the object, at the instants at which all of both is known."""

    time: Array
    base_pose: Array
    joint_names: list[str]
    joint_positions: Array
    object_joint_names: list[str]
    object_positions: Array


class Span(NamedTuple):
    """While one plan is in force."""

    number: int  # of the plan, from 0
    start: float
    end: float


class Story:
    def __init__(self, recording: Recording) -> None:
        self.recording, scene = recording, recording.scene
        self.time, self.events = recording.time, sorted(recording.events, key=lambda event: event.time)
        self.duration = float(max([0.0, *self.time[-1:], *(event.time for event in self.events)]))
        self.limb_names = [limb["name"] for limb in scene["robot"]["limbs"]]
        self.contact_names = [contact["name"] for contact in scene["object"]["contacts"]]
        self.estimate = self._poses(recording.base_pose, recording.object_positions)
        self.truth = None
        if recording.true_base_pose is not None and recording.true_object_positions is not None:
            self.truth = self._poses(recording.true_base_pose, recording.true_object_positions)
        self.forces = np.where(np.abs(recording.contact_forces) < _LARGEST, recording.contact_forces, 0.0)
        self.plan_index = np.where(np.isfinite(recording.plan_time), recording.plan_index, -1)
        self._touches = self._find_contacts()

    @property
    def contacts(self) -> NDArray[np.int32]:
        """For each interval, as in a plan: on the object as planned, and on the ground as felt."""
        return self._touches[:-1]

    def contacts_at(self, time: float) -> tuple[list[int], Array]:
        k = self._sample_at(time)
        return self._touches[k].tolist(), self.forces[k]

    def plan_at(self, time: float) -> tuple[Plan, float] | None:
        """The plan in force, and the time on its clock."""
        k = self._sample_at(time)
        if not len(self.time) or (index := self.plan_index[k]) < 0:
            return None
        own = np.flatnonzero(self.plan_index[k : k + 2] == index) + k
        return self.recording.plans[index], float(
            np.interp(time, self.time[own], self.recording.plan_time[own])
        )

    def spans(self) -> list[Span]:
        spans, last = [], 0
        for index, samples in groupby(self.plan_index.tolist()):
            first, last = last, last + len(list(samples))
            if index >= 0:
                spans.append(Span(index, self.time[first], self.time[min(last, len(self.time) - 1)]))
        return spans

    def planned_object(self) -> Array:
        """T x O, and NaN while no plan is in force."""
        positions = np.full_like(self.recording.object_positions, np.nan)
        for index, plan in enumerate(self.recording.plans):
            own = self.plan_index == index
            for joint, column in enumerate(plan.object_positions.T):
                positions[own, joint] = np.interp(self.recording.plan_time[own], plan.time, column)
        return positions

    def events_until(self, time: float) -> list[Event]:
        return [event for event in self.events if event.time <= time + 1e-6]

    def estimate_error_at(self, time: float) -> float | None:
        """Of the base's position in the scene, in metres."""
        if self.recording.true_base_pose is None or not len(self.time):
            return None
        error = (self.recording.base_pose - self.recording.true_base_pose)[self._sample_at(time), :3]
        return float(np.linalg.norm(error)) if np.isfinite(error).all() else None

    def _sample_at(self, time: float) -> int:
        return max(0, int(np.searchsorted(self.time, time, side="right")) - 1)

    def _poses(self, base: Array, parts: Array) -> Poses | None:
        recording = self.recording
        known = (np.abs(np.hstack([base, recording.joint_positions, parts])) < _LARGEST).all(axis=1)
        known &= (np.abs(base[:, 3:]) > 1e-3).any(axis=1)
        if not known.any():
            return None
        base = base[known]
        base[:, 3:] /= np.linalg.norm(base[:, 3:], axis=1, keepdims=True)
        joints = recording.joint_names, recording.joint_positions[known]
        return Poses(self.time[known], base, *joints, recording.object_joint_names, parts[known])

    def _find_contacts(self) -> NDArray[np.int32]:
        is_foot = [limb["foot"] for limb in self.recording.scene["robot"]["limbs"]]
        loads = self.forces[:, :, 2].clip(0) * is_foot
        contacts = -(loads > _LEAST_LOAD * loads.sum(axis=1, keepdims=True)).astype(np.int32)
        for index, plan in enumerate(self.recording.plans):
            own = self.plan_index == index
            planned = plan.contacts[np.searchsorted(plan.time[1:-1], self.recording.plan_time[own], "right")]
            contacts[own] = np.where(planned > 0, planned, contacts[own])
        return np.asarray(contacts)
