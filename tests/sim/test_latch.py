"""A sprung gate that swings both ways, with a lever that frees it."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from locomanip import load_scenario
from locomanip.sim.world import draw_world
from locomanip.view.latches import describe_latches
from locomanip.view.plots import mark_latches
from locomanip.view.story import Poses

URDF = """<robot name="gate"><link name="post"/>
<link name="leaf"><inertial><mass value="10"/>
  <inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>
  <collision><origin xyz="0 -0.3 0"/><geometry><box size="0.04 0.6 0.5"/></geometry></collision></link>
<link name="bar"><inertial><mass value="0.3"/>
  <inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/>
  </inertial><collision><geometry><box size="0.02 0.2 0.02"/></geometry></collision></link>
<joint name="gate" type="continuous"><parent link="post"/><child link="leaf"/><axis xyz="0 0 1"/></joint>
<joint name="lever" type="revolute"><parent link="leaf"/><child link="bar"/><origin xyz="-0.1 -0.5 0"/>
  <axis xyz="1 0 0"/><limit lower="-0.75" upper="0" effort="10" velocity="10"/></joint></robot>"""
SCENE = """object:
  urdf: gate.urdf
  position: [2, 0, 1]
  joints:
    gate: {resistance: {stiffness: 30, damping: 7}}
    lever: {resistance: {stiffness: 2, damping: 0.1}}
  contacts:
    grip: {link: bar, prehensile: true, position: [0, 0.07, 0], normal: [-1, 0, 0], axis: [0, 1, 0]}
  latches: [{joint: gate, key: lever, release: -0.525}]
goal: {object: {gate: 1}}
"""


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gate")
    (folder / "gate.urdf").write_text(URDF)
    (folder / "scene.yaml").write_text(SCENE)
    return load_scenario(folder / "scene.yaml")


def _press(robot, gate, lever, duration=0.6):
    """Torques in N m. Gives the object's positions over that time."""
    end, positions = robot.time + duration, []
    while robot.time < end:
        torque = lever * robot.data.joint("object 1").xaxis
        robot.data.body("object 1").xfrc_applied[3:] = torque
        robot.data.body("object 0").xfrc_applied[5] = gate
        robot.hold()
        positions.append(robot.object_positions)
    return np.array(positions)


def test_a_latch_holds_until_its_key_is_turned_and_catches_again(gate):
    robot = draw_world(gate, 0, exact=True)
    assert np.abs(_press(robot, -20, 0)[:, 0]).max() < 0.01
    assert np.abs(_press(robot, 20, -0.7)[:, 0]).max() < 0.01, "the lever is not far enough down"
    assert _press(robot, 20, -3)[-1] == pytest.approx((20 / 30, -0.75), abs=0.1)
    assert _press(robot, 20, 0)[-1] == pytest.approx((20 / 30, 0), abs=0.1), (
        "it stays free away from its catch"
    )
    swing = _press(robot, 0, 0, 1.0)[:, 0]
    assert swing.min() > -0.02 and abs(swing[-1]) < 0.01
    assert robot.latches.held == [True]


def test_a_locked_latch_is_never_freed(gate):
    robot = draw_world(gate, 0, mishap="locked", exact=True)
    assert _press(robot, 20, -3)[-1] == pytest.approx((0, -0.75), abs=0.01)


def test_a_drawn_lever_has_its_own_travel_and_frees_at_the_same_share_of_it(gate):
    stops = []
    for seed in range(4):
        robot = draw_world(gate, seed)
        pressed = np.vstack([_press(robot, 10, -torque, 0.02) for torque in np.linspace(0, 4, 100)])
        stops.append(pressed[-1, 1])
        assert pressed[np.argmax(pressed[:, 0] > 0.006), 1] / stops[-1] == pytest.approx(0.74, abs=0.06)
        assert _press(robot, 0, 0, 1.0)[-1, 1] > -0.1, "its spring is never absent"
    assert -0.91 < min(stops) < max(stops) - 0.05 < -0.65


def test_the_views_tell_when_it_is_latched(gate):
    positions = np.array([(0, 0), (0, -0.3), (0, -0.6), (0.5, 0), (0.003, 0), (0, 0)])
    track = Poses(np.arange(6.0), None, [], None, ["gate", "lever"], positions)
    words = [describe_latches(gate.resolved, track, time)[0].removeprefix("gate ") for time in range(5)]
    assert words == ["latched", "latched", "freed by lever", "unlatched", "latched"]
    held, key = Figure().subplots(2)
    mark_latches(held, gate.resolved, track, "gate")
    mark_latches(key, gate.resolved, track, "lever")
    bars = [path.get_extents().intervalx.tolist() for path in held.collections[0].get_paths()]
    assert (bars, key.lines[0].get_ydata()[0]) == ([[0, 1], [4, 5]], -0.525)
