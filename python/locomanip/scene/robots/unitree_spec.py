"""The `unitree` section of a robot file: how its joints map to Unitree's low-level interface."""

from __future__ import annotations

from collections.abc import Container
from typing import Annotated, Literal

from pydantic import Field

from locomanip.scene.document import FieldError, within
from locomanip.scene.fields import Name, Spec, about
from locomanip.scene.records import UnitreeRecord
from locomanip.scene.urdf.model import Urdf

_SLOTS = {"go": 20, "hg": 35}


class UnitreeSpec(Spec):
    """For `run --unitree`. Joints that it does not name go over ROS 2."""

    messages: Literal["go", "hg"] = about("go", "unitree_go for Go2 and B2, unitree_hg for G1.")
    motor_mode: Annotated[int, Field(ge=0, le=255)] = about(1, "That switches a motor on: 10 for B2.")
    motors: list[Name | None] = about(..., "The joint of each motor, in the messages' order; null skips one.")

    def resolve(self, urdf: Urdf, planned: Container[str]) -> UnitreeRecord:
        if not any(self.motors) or len(self.motors) > _SLOTS[self.messages]:
            raise FieldError(f"needs 1 to {_SLOTS[self.messages]} joints", "motors")
        for index, name in enumerate(self.motors):
            with within("motors", index):
                if name is not None and urdf.movable_joint(name).name in self.motors[:index]:
                    raise FieldError(f"'{name}' is named twice")
        record = UnitreeRecord(messages=self.messages, motor_mode=self.motor_mode, motors=list(self.motors))
        locked = [urdf.joints[name] for name in self.motors if name is not None and name not in planned]
        if efforts := {joint.name: joint.effort for joint in locked if joint.effort and joint.effort > 0}:
            record["locked_efforts"] = efforts
        return record
