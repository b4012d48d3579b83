"""MJCF descriptions, with MuJoCo's own kinematics as the oracle."""

import mujoco
import numpy as np
import pinocchio as pin
import pytest
import yaml

from locomanip.errors import InputError
from locomanip.scene.robots.init.robot_file import init_robot
from locomanip.scene.urdf.reader import read_urdf
from locomanip.scene.urdf.writer import write_urdf
from scene_tools import Posed, ball, distance, robot_of, standing

MECHANISM = """<mujoco>
  <asset><mesh name="wedge" scale="2 1 1" vertex="0 0 0  .1 0 0  0 .2 0  0 0 .3"/></asset>
  <worldbody>
    <geom type="plane" size="1 1 1"/>
    <body name="a" pos=".1 .2 .3" euler="10 20 30">
      <joint name="turn" pos="0 .1 0" axis="1 1 0" ref="15" range="-30 60"
             damping="2" stiffness="3" springref="20"/>
      <joint name="slide" type="slide" axis="0 0 1" range="0 .2" frictionloss="4"/>
      <geom type="capsule" fromto="0 0 0 .3 0 0" size=".02"/>
      <geom size=".5" contype="0" conaffinity="0" mass="0"/>
      <body pos=".3 0 0"><geom type="ellipsoid" size=".02 .04 .06"/>
        <body name="b" pos="0 .2 0"><joint name="spin"/><geom type="mesh" mesh="wedge"/></body>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="turn" gear="10" ctrlrange="-2 2"/>
    <position joint="slide" kp="9" forcerange="-7 7"/></actuator>
</mujoco>"""

LEG = """<body name="hip{n}" pos="{x} {y} 0"><joint name="hip{n}" axis="1 0 0" range="-40 40"/>
  <geom size=".03" mass="1"/>
  <body name="thigh{n}" pos="0 {y} 0"><joint name="thigh{n}" range="-60 150"/><geom class="bone"/>
    <body name="shank{n}" pos="0 0 -.3"><joint name="knee{n}" range="-155 -30"/><geom class="bone"/>
      <geom size=".03" pos="0 0 -.3" mass=".1"/>
</body></body></body>"""


def test_the_tree_moves_weighs_and_collides_as_mujoco_has_it(tmp_path):
    (tmp_path / "a.xml").write_text(MECHANISM)
    urdf, model = read_urdf(tmp_path / "a.xml"), mujoco.MjModel.from_xml_string(MECHANISM)
    data, posed = mujoco.MjData(model), Posed(write_urdf(urdf), {"turn": 0.7, "slide": 0.1, "spin": -2})
    data.qpos = 0.7, 0.1, -2
    mujoco.mj_forward(model, data)
    for name in "ab":
        assert posed.pose(name).translation == pytest.approx(data.body(name).xpos)
        assert posed.pose(name).rotation.ravel() == pytest.approx(data.body(name).xmat)
    momenta = np.zeros((3, 3))
    for row, unit in zip(momenta, np.eye(3), strict=True):
        mujoco.mj_mulM(model, data, row, unit)
    assert np.triu(pin.crba(posed.model, posed.data, posed.q)) == pytest.approx(np.triu(momenta), abs=1e-9)
    for link, point, gap in (("a", [-0.1, 0, 0], 0.08), ("b", [0.3, 0, 0], 0.1)):
        assert distance(ball(posed.pose(link).act(np.array(point))), posed.solids(link)) == pytest.approx(
            gap, abs=1e-4
        )
    turn, slide, spin = urdf.movable_joints()
    assert (*turn.bounds, turn.effort, slide.effort) == pytest.approx((-np.pi / 6, np.pi / 3, 20, 7))
    assert turn.dynamics == pytest.approx({"damping": 2, "stiffness": 3, "rest": np.pi / 9})
    assert (slide.dynamics, spin.kind) == ({"friction": 4}, "continuous")


def test_a_robot_in_a_scene_gets_a_robot_file(tmp_path):
    legs = "".join(LEG.format(n=n, x=0.3 * (-1) ** (n // 2), y=0.08 * (-1) ** n) for n in range(4))
    motors = "".join(f'<motor joint="{name}{n}"/>' for n in range(4) for name in ("hip", "thigh", "knee"))
    (tmp_path / "dog.xml").write_text(
        f"""<mujoco><default><joint axis="0 1 0"/><motor ctrlrange="-60 60"/><default class="bone">
        <geom type="capsule" fromto="0 0 0 0 0 -.27" size=".015" mass=".8"/></default></default>
        <worldbody><body name="trunk" pos="0 0 .6"><freejoint/><geom type="box" size=".3 .1 .06" mass="20"/>
        {legs}</body></worldbody><actuator>{motors}</actuator></mujoco>"""
    )
    (tmp_path / "scene.xml").write_text(
        '<mujoco><worldbody><body name="toy"><freejoint/><geom size=".1"/></body></worldbody>'
        '<include file="dog.xml"/></mujoco>'
    )
    result = init_robot(tmp_path / "scene.xml", tmp_path / "dog.yaml")
    robot = robot_of(tmp_path / "dog.yaml")
    posed = standing(robot)
    assert posed.mass() == pytest.approx(20 + 4 * 2.7) and 0.4 < result.height < 0.6
    assert [limb["radius"] for limb in robot["limbs"]] == [0.03] * 4
    assert list(posed.model.effortLimit[6:]) == [60] * 12
    assert yaml.safe_load((tmp_path / "dog.yaml").read_text())["limits"]["knee0"] == {"velocity": 10}


def test_what_mujoco_refuses_names_the_file_and_the_cause(tmp_path):
    (tmp_path / "a.xml").write_text(MECHANISM.replace('mesh="wedge"', 'mesh="wedg"'))
    with pytest.raises(InputError, match=r"a\.xml: MuJoCo cannot compile it: .*wedg"):
        read_urdf(tmp_path / "a.xml")
