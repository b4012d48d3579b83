"""`run --ros2` and the binary, with a real rclpy node as the robot's end."""

import math
import subprocess

import numpy as np
import pytest
import yaml
from rigs import BINARY, ISOLATED, LOCOMANIP, PATIENT, SPLAYED, at, needs_peers, rig
from scipy.spatial.transform import Rotation

from locomanip.scene.builtin import locate

pytestmark = needs_peers

LINK = ["--ros2", *PATIENT]


def _pose(numbers):
    return np.block([[Rotation.from_quat(numbers[3:]).as_matrix(), np.c_[numbers[:3]]], [0, 0, 0, 1]])


@pytest.fixture(scope="module")
def trial():
    with rig() as run:
        yield run


@pytest.fixture
def anymal(trial):
    return lambda *command, **more: trial(
        ends=["ros2", "tf"], command=command, scenario="door-push", robot="anymal-c-arm", **more
    )


def test_topics_start_and_stop_a_task_that_rviz_can_watch(anymal, tmp_path):
    cues = [["Robot: ready", 0.2, "start"], ["plan:", 0.8, "stop"], ["Robot: stopped", 1.5, "space"]]
    command = LOCOMANIP, "run", "door-push", *LINK, "--topic", "imu=/imu/data", "-o", tmp_path / "door.run"
    result = anymal(*command, cues=cues, imu="/imu/data")
    assert result["status"] == 130, result["log"]
    assert at(result, "start")["commands"] == 0
    assert "nothing sighted" not in result["log"]
    stopped, stood = at(result, "stop"), at(result, "space")
    assert math.dist(stopped["place"], stood["place"]) < 0.2
    assert stood["height"] > 0.85
    assert result["height"] < 0.6
    assert result["steepest_tilt"] < 0.25
    assert {"ready", "getting up", "tracking", "stopped", "lying down"} <= set(result["statuses"])
    assert result["plan"][0] == "scene"
    assert math.dist(result["plan"][1:], (3, 0.5)) < 0.25
    assert result["estimate"][:2] == ["odom", "base"]
    assert math.dist(result["estimate"][2:], stood["place"]) < 0.05
    assert set(result["frames"]) == {"odom scene", "odom base"}
    scene, base = (_pose(result["frames"][f"odom {name}"]) for name in ("scene", "base"))
    error = np.linalg.inv(_pose(stood["in_scene"])) @ np.linalg.inv(scene) @ base
    assert np.linalg.norm(error[:3, 3]) < 0.1 < math.dist(scene[:2, 3], (0, 0))
    assert Rotation.from_matrix(error[:3, :3]).magnitude() < 0.1
    assert 0 <= result["last_stamp"] - result["frames_stamp"] < 1e9 * (result["time"] - stood["time"])
    assert (tmp_path / "door.run").exists()


def test_each_likely_mistake_is_named_and_an_early_start_is_not_kept(anymal, door_plan_path):
    mistakes = {
        "likely in degrees": ["flaw", "joint_positions", "times", 180 / math.pi],
        "its sign is likely wrong": ["flaw", "joint_positions", "LF_KFE", -1, 0],
        "has an offset": ["flaw", "joint_positions", "RH_HAA", 1, 1.4],
        "quaternion's order": ["flaw", "orientation", "roll"],
        "likely in g": ["flaw", "specific_force", "times", 1 / 9.81],
        "accelerometer's sign": ["flaw", "specific_force", "times", -1],
        "the controller needs 200": ["every", 4],
    }
    awaited = ["Robot: ready", *mistakes]
    cues = [[text, 0, *action] for text, action in zip(awaited, mistakes.values(), strict=False)]
    cues += [[awaited[-1], 0, "start"], ["", 0.1, "flaw"], ["", 0, "every", 1], ["Robot: ready", 0.6, "stop"]]
    result = anymal(BINARY, door_plan_path, *LINK, cues=cues)
    assert all(text in result["log"] for text in mistakes), result["log"]
    assert (result["status"], result["commands"]) == (1, 0)


def test_on_odometry_a_second_publisher_is_left_the_robot(anymal, door_plan_path):
    command = BINARY, door_plan_path, *LINK, "--go", "--topic", "odometry=/odom"
    result = anymal(*command, cues=[["tracking", 0.5, "rival", True]], odometry="/odom", exact=True)
    assert "another controller began to publish" in result["log"]
    assert result["status"] == 1
    assert at(result, "rival")["height"] > 0.85
    assert result["commands"] - at(result, "rival")["commands"] < 40
    assert set(result["frames"]) == {"odom scene"}  # the root link's is the odometry's to publish


def test_an_arm_on_ros_2_moves_with_legs_on_unitrees_link(trial, tmp_path):
    robot = yaml.safe_load(locate("robot", "b1-z1").read_text()) | {
        "unitree": {"motors": list(SPLAYED), "motor_mode": 10}
    }
    (tmp_path / "robot.yaml").write_text(yaml.safe_dump(robot))
    command = (
        LOCOMANIP,
        "run",
        "door-push",
        "--robot",
        tmp_path / "robot.yaml",
        "--unitree",
        "lo",
        *PATIENT,
        "--go",
    )
    result = trial(
        ends=["unitree", "ros2"],
        command=[*command, "-o", tmp_path / "door.run"],
        scenario="door-push",
        robot="b1-z1",
        arm=[f"joint{number}" for number in range(1, 7)],
        cues=[["look:", 0, "damp"]],
    )
    assert "nothing sighted" not in result["log"]
    assert at(result, "damp")["height"] > 0.85
    assert result["ros_commands"] > result["commands"] / 2 > 500
    assert result["headers"] == [[0xFE, 0xEF, 0xFF, 10]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--ros2", "--topic", "imo=/imu"], "unknown topic 'imo'; choose from: damp"),
        (["--ros2", "--topic", "imu=/my imu"], "does not allow '/my imu'"),
        (["--ros2", "--port", "0"], "does not go with"),
        (["--ros2", "--domain", "233"], "between 0 and 232"),
        (["--unitree", "lo"], "give its file a `unitree` section"),
        (["--dry-run"], "needs --unitree or --ros2"),
    ],
)
def test_bad_options_exit_with_their_cause(door_plan_path, arguments, cause):
    command = [*ISOLATED, BINARY, door_plan_path, *arguments]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert finished.returncode == 2
    assert cause in finished.stderr
