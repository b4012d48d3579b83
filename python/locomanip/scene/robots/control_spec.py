"""The `control` section of a robot file: the fields of `Tuning` in control/tuning.hpp."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from locomanip.scene.fields import AS_NUMBER, Positive, Spec, about

_Share = Annotated[float, Field(gt=0, le=1), AS_NUMBER]


class ControlSpec(Spec):
    """The controller's gains and limits. Each follows from the robot unless given."""

    base_stiffness: Positive | None = about(None, "Of the base's servo, 1/s^2.")
    tip_stiffness: Positive | None = about(None, "Of the servo of hands and lifted feet, 1/s^2.")
    contact_stiffness: Positive | None = about(None, "Of a limb against the object, N/m.")
    max_extra_force: Positive | None = about(None, "What a limb may add to its planned force, N.")
    drive_stiffness: Positive | None = about(None, "Of the drives, in effort limits per rad.")
    drive_damping: Positive | None = about(None, "Of the drives, in effort limits per rad/s.")
    torque_share: _Share | None = about(None, "Of each effort limit that the whole-body controller uses.")
    friction_share: _Share | None = about(None, "Of the floor's friction that it counts on.")
    step_time: Positive | None = about(None, "Of a step that catches the robot's balance, s.")
    max_base_error: Positive | None = about(None, "From the plan, beyond which the robot stops, m.")
    max_tip_lag: Positive | None = about(None, "Of a limb that the object holds back, likewise, m.")
