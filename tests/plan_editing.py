"""Changes a plan through its file, as another program would."""

import json

import numpy as np
import trimesh

from locomanip import Plan


class Draft:
    """A plan file's `scene` as a dict, and each array of its motion as an attribute."""

    def __init__(self, plan):
        self._document = json.loads(plan.to_bytes())
        self.scene = self._document["scene"]
        for name, values in self._document["motion"].items():
            setattr(self, name, np.array(values, dtype=int if name == "contacts" else float))
        self.wrenches = self.wrenches.reshape(*self.contacts.shape, 6)

    def replace_in_urdf(self, owner, old, new):
        holder, key = (self.scene, "world_urdf") if owner == "world" else (self.scene[owner], "urdf")
        assert old in holder[key]
        holder[key] = holder[key].replace(old, new)

    def plan(self):
        motion = {name: getattr(self, name).tolist() for name in self._document["motion"]}
        motion["wrenches"] = self.wrenches.reshape(len(self.wrenches), -1).tolist()
        return Plan.from_bytes(json.dumps({**self._document, "motion": motion}).encode())

    def check(self, name):
        return next(check for check in self.plan().verify().checks if check.name == name)

    def failures(self):
        return {check.name for check in self.plan().verify().failures}


def with_mesh_post(plan, folder):
    """The only obstacle is a mesh in millimetres, 0.4 x 0.2 x 1 m, that stands at (0, 1.5)."""
    trimesh.creation.box([200, 400, 1000]).export(folder / "post #1.stl")
    draft = Draft(plan)
    draft.scene["world_urdf"] = (
        '<robot name="post"><link name="world"/><link name="tray"><collision><origin xyz="0 0 0.5"/>'
        f'<geometry><mesh filename="{folder}/post #1.stl" scale="0.001 0.001 0.001"/></geometry>'
        '</collision></link><joint name="slide" type="fixed"><parent link="world"/><child link="tray"/>'
        '<origin xyz="0 1.5 0" rpy="0 0 1.5707963268"/></joint></robot>'
    )
    return draft.plan()
