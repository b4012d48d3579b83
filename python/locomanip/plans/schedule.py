"""Which limb touches which part of the object, and when."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

from locomanip import _core
from locomanip.scene.records import SceneRecord


@dataclass(frozen=True)
class ContactPhase:
    """A limb holds one of the object's contacts from `start` to `end`, in seconds."""

    limb: str
    contact: str
    start: float
    end: float
    grasp: bool

    def __str__(self) -> str:
        verb = "grasps" if self.grasp else "pushes"
        return f"{self.limb} {verb} {self.contact} from {self.start:.2f} s to {self.end:.2f} s"


def contact_schedule(scene: SceneRecord, motion: _core.Motion) -> list[ContactPhase]:
    """In the order in which the contacts are made. `scene` is a resolved one."""
    phases = []
    for limb, contacts in zip(scene["robot"]["limbs"], motion.contacts.T.tolist(), strict=True):
        last = 0
        for contact, intervals in groupby(contacts):
            first, last = last, last + len(list(intervals))
            if contact > 0:
                place = scene["object"]["contacts"][contact - 1]
                start, end = float(motion.time[first]), float(motion.time[last])
                phases.append(ContactPhase(limb["name"], place["name"], start, end, place["prehensile"]))
    return sorted(phases, key=lambda phase: phase.start)
