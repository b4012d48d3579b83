"""What a simulated robot really did, as a motion that exports like a plan's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import mujoco
import numpy as np
from scipy.spatial.transform import Rotation

from locomanip import _core
from locomanip.mission import SimulatorLink
from locomanip.mission.log import TICK
from locomanip.plans.trajectory import Floats
from locomanip.scene import Scenario
from locomanip.sim.model import BASE_JOINTS, FLOOR, OBJECT, OBSTACLE

_GROUND, _OPEN = -1, 0


class WatchedLink(SimulatorLink):
    """Notes the true state in the scene's frame, at each tick."""

    def __init__(self, scenario: Scenario, **options: Any) -> None:
        super().__init__(scenario, **options)
        model, scene = self.world.model, scenario.resolved
        self._limbs, self._contacts = scene["robot"]["limbs"], scene["object"]["contacts"]
        self._base = model.body(f"robot {BASE_JOINTS - 1}").id
        self._tips = [model.site(f"tip {index}").id for index in range(len(self._limbs))]
        self._sites = [model.site(f"contact {index}").id for index in range(len(self._contacts))]
        self._speeds = [model.joint(f"object {i}").dofadr[0] for i in range(len(scene["object"]["joints"]))]
        self._samples = [self._sample()]

    def wait(self, seconds: float) -> bool:
        for _ in range(round(seconds / TICK)):
            is_up = super().wait(TICK)
            self._samples.append(self._sample())
            if not is_up:
                return False
        return True

    def motion(self) -> _core.Motion:
        series = {name: np.array([sample[name] for sample in self._samples]) for name in self._samples[0]}
        angles = np.unwrap(Rotation.from_quat(series["pose"][:, 3:]).as_euler("ZYX"), axis=0)
        return _core.Motion(
            time=TICK * np.arange(len(angles), dtype=float),
            momentum=series["momentum"],
            base=np.hstack([series["pose"][:, :3], angles]),
            joints=series["joints"],
            object_positions=series["object_positions"],
            object_velocities=series["object_velocities"],
            contacts=series["contacts"][:-1].astype(np.int32),
            wrenches=series["wrenches"][:-1],
        )

    def _sample(self) -> Mapping[str, Any]:
        world, model, data = self.world, self.world.model, self.world.data
        mujoco.mj_subtreeVel(model, data)
        linear = model.body_subtreemass[self._base] * data.subtree_linvel[self._base]
        return {
            "pose": world.scene_base_pose,
            "momentum": world.in_scene_axes(np.array([linear, data.subtree_angmom[self._base]])).ravel(),
            "joints": world.joint_positions,
            "object_positions": world.object_positions,
            "object_velocities": data.qvel[self._speeds],
            "contacts": [self._contact(limb) for limb in range(len(self._limbs))],
            "wrenches": self._wrenches(),
        }

    def _wrenches(self) -> Floats:
        """On each limb's last body, about its tip. MuJoCo gives torques about the robot's centre of mass."""
        data, forces = self.world.data, self.world.contact_forces()
        levers = data.subtree_com[self._base] - data.site_xpos[self._tips]
        torques = data.cfrc_ext[self.world.model.site_bodyid[self._tips], :3] + np.cross(levers, forces)
        return self.world.in_scene_axes(np.stack([forces, torques], axis=1)).ravel()

    def _contact(self, limb: int) -> int:
        """A limb that holds or touches the object is at the nearest of its contacts."""
        model, data, tip = self.world.model, self.world.data, self._tips[limb]
        pairs = data.contact.geom
        is_own = model.geom_bodyid[pairs] == model.site_bodyid[tip]
        touched = set(model.geom_contype[pairs[is_own[:, ::-1]]].tolist())
        holds = any(gripper.holds for gripper in self.world.grippers if gripper.limb == limb)
        if holds or OBJECT in touched:
            gaps = np.linalg.norm(data.site_xpos[self._sites] - data.site_xpos[tip], axis=1)
            choices = [i for i, contact in enumerate(self._contacts) if contact["prehensile"] or not holds]
            return 1 + min(choices, key=lambda index: gaps[index])
        return _GROUND if self._limbs[limb]["foot"] and touched & {FLOOR, OBSTACLE} else _OPEN
