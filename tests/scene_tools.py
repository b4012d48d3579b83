"""Pinocchio and coal as second opinions on resolved scenes, and ways to write the files that users write."""

import itertools
import random
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import coal
import numpy as np
import pinocchio as pin

from locomanip.scene import load_scenario, package_dirs

REPOSITORY = Path(__file__).parent.parent
DATA = REPOSITORY / "python/locomanip/data"
ROBOTS = Path(package_dirs()[0]) / "example-robot-data/robots"
ANYMAL_C = ROBOTS / "anymal_c_simple_description/urdf/anymal.urdf"
ANYMAL_B_KINOVA = ROBOTS / "anymal_b_simple_description/robots/anymal-kinova.urdf"
B1 = ROBOTS / "b1_description/urdf/b1.urdf"
B1_Z1 = ROBOTS / "b1_description/urdf/b1-z1.urdf"
GO2 = ROBOTS / "go2_description/urdf/go2.urdf"
Z1 = ROBOTS / "z1_description/urdf/z1.urdf"


class Posed:
    """A URDF at given joint positions."""

    def __init__(self, urdf, positions=None, floating=False):
        self.urdf = urdf
        self.model = pin.buildModelFromXML(urdf, *([pin.JointModelFreeFlyer()] if floating else []))
        self.data = self.model.createData()
        self.q = pin.neutral(self.model)
        self._geometry = None
        self.move(positions or {})

    def move(self, positions):
        for name, value in positions.items():
            joint = self.joint(name)
            self.q[joint.idx_q : joint.idx_q + joint.nq] = (
                value if joint.nq == 1 else (np.cos(value), np.sin(value))
            )
        pin.framesForwardKinematics(self.model, self.data, self.q)
        return self

    def joint(self, name):
        assert self.model.existJointName(name), name
        return self.model.joints[self.model.getJointId(name)]

    def limits(self, name):
        index = self.joint(name).idx_q
        return self.model.lowerPositionLimit[index], self.model.upperPositionLimit[index]

    def pose(self, link):
        return self.data.oMf[self.model.getFrameId(link, pin.BODY)]

    def mass(self):
        return pin.computeTotalMass(self.model)

    def solids(self, link=None):
        """(geometry, placement, joint) of each collision shape; a mesh counts as its hull."""
        if self._geometry is None:
            self._geometry = pin.buildGeomFromUrdfString(
                self.model, self.urdf, pin.COLLISION, package_dirs=package_dirs()
            )
        solids = []
        for shape in self._geometry.geometryObjects:
            if link is None or self.model.frames[shape.parentFrame].name == link:
                geometry, pose = shape.geometry, self.data.oMi[shape.parentJoint] * shape.placement
                if isinstance(geometry, coal.BVHModelBase):
                    geometry.buildConvexHull(True, "Qt")
                    geometry = geometry.convex
                solids.append(
                    (geometry, coal.Transform3s(pose.rotation, pose.translation), shape.parentJoint)
                )
        return solids


def standing(robot):
    """A resolved robot on the floor at the origin."""
    positions = dict(zip(robot["joints"], robot["standing"], strict=True)) | robot["locked_joints"]
    posed = Posed(robot["urdf"], positions, floating=True)
    foot = robot["limbs"][0]
    posed.q[2] = foot["radius"] - posed.pose(foot["link"]).translation[2]
    return posed.move({})


def at_start(resolved_object):
    return Posed(
        resolved_object["urdf"], {joint["name"]: joint["start"] for joint in resolved_object["joints"]}
    )


def ball(centre, radius=1e-6):
    return [(coal.Sphere(radius), coal.Transform3s(np.eye(3), np.array(centre, dtype=float)), 0)]


def distance(some, others):
    return min(
        coal.distance(a[0], a[1], b[0], b[1], coal.DistanceRequest(), coal.DistanceResult())
        for a, b in itertools.product(some, others)
    )


def robot_of(name_or_path):
    return load_scenario("box-feet", robot=name_or_path).resolved["robot"]


def edited(source, target, edit):
    """Writes the URDF `source` to `target` after `edit(root)`."""
    tree = ElementTree.parse(source)
    edit(tree.getroot())
    target.parent.mkdir(parents=True, exist_ok=True)
    tree.write(target, encoding="utf-8")
    return target


def scramble(root, seed=0):
    """Shuffles links and joints, and gives them meaningless names in another script."""
    generator = random.Random(seed)
    elements = [element for element in root if element.tag in ("link", "joint")]
    generator.shuffle(elements)
    names = {(e.tag, e.get("name")): f"部品 <{index}> & co" for index, e in enumerate(elements)}
    for element in elements:
        root.remove(element)
        root.append(element)
        element.set("name", names[element.tag, element.get("name")])
        for end in element.findall("parent") + element.findall("child"):
            end.set("link", names["link", end.get("link")])
        for mimic in element.findall("mimic"):
            mimic.set("joint", names["joint", mimic.get("joint")])
