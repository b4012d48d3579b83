"""`run --unitree` and the binary, with Unitree's own SDK as the robot's end."""

import json
from functools import partial

import pytest
import yaml
from rigs import BINARY, LOCOMANIP, PATIENT, SPLAYED, at, needs_peers, rig

import locomanip
from locomanip.errors import InputError
from locomanip.scene.builtin import locate

pytestmark = needs_peers

SCENE = {"scenario": "box-feet", "robot": "go2", "overrides": {"goal.base": [0.35, 0]}}
TASK = ["box-feet", "--robot", "go2", "--set", "goal.base=[0.35, 0]"]
LINK = ["--unitree", "lo", *PATIENT]
TUCKED = {name: 0 if "hip" in name else angle for name, angle in SPLAYED.items()}
SCATTERED = [*(f"joint{number}" for number in range(6, 0, -1)), *[None] * 9, *SPLAYED, None, "jointGripper"]


def _robot_file(folder, name, **section):
    robot = yaml.safe_load(locate("robot", name).read_text())
    robot["unitree"] |= section
    (folder / "robot.yaml").write_text(yaml.safe_dump(robot))
    return folder / "robot.yaml"


def _plan(folder, robot="go2"):
    scenario = locomanip.load_scenario("box-feet", robot=robot, overrides=SCENE["overrides"])
    locomanip.plan(scenario).save(folder / "walk.plan")
    return folder / "walk.plan"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return _plan(tmp_path_factory.mktemp("go2"))


@pytest.fixture(scope="module")
def go2():
    with rig() as trial:
        yield lambda *command, **more: trial(
            ends=["unitree"], command=command, **SCENE | {"lying": SPLAYED} | more
        )


def test_a_go2_waits_gets_up_does_its_task_and_lies_down(go2, tmp_path):
    cues = [["Robot: ready", 0.3, "start"], ["done:", 0.2, "stop"]]
    command = LOCOMANIP, "run", *TASK, *LINK, "-o", tmp_path / "walk.run", "--json"
    result = go2(*command, cues=cues, vendor="normal", exact=True)
    assert result["status"] == 0, result["log"]
    assert at(result, "start")["commands"] == 0
    assert at(result, "start")["height"] < 0.45
    assert (result["releases"], result["commands_before_release"], result["bad_checksums"]) == (1, 0, 0)
    assert result["headers"] == [[0xFE, 0xEF, 0xFF, 1]]
    assert result["last_motors"][12:] == [[1, pytest.approx(2.146e9), 0, 0]] * 8  # as in the SDK's example
    assert at(result, "stop")["height"] > 0.85
    assert at(result, "stop")["goal_miss"] < 1.5
    assert result["height"] < 0.45
    assert result["steepest_tilt"] < 0.25
    assert result["stiffness"] == 0
    assert json.loads(result["log"].splitlines()[-1])["latency_ms_p99"] > 0


def test_a_dry_run_names_what_is_wrong_and_sends_nothing(go2, plan):
    cues = [
        ["FL_calf_joint is at", 0, "flaw", "joint_positions", "RL_thigh_joint", 1, 0.3],
        ["RL_thigh_joint moved from", 0, "damage"],
        ["wrong checksum", 0, "damage"],
        ["", 0, "flaw", "joint_positions", "swap", "FL_thigh_joint", "FL_calf_joint"],
        ["likely swapped with 'FL_calf_joint'", 0, "flaw"],
        ["Dry run: ready", 0, "enter"],
        ["Dry run: getting up", 0.1, "x"],
    ]
    result = go2(BINARY, plan, *LINK, "--dry-run", cues=cues, vendor="normal")
    assert "the operator made the robot go limp" in result["log"]
    assert (result["commands"], result["releases"]) == (0, 0)


@pytest.mark.parametrize(
    ("wiring", "cause"),
    [
        (
            {"swapped": [["RL", "RR"]]},
            "'left hind foot' and 'right hind foot' each read what would fit the other",
        ),
        ({"cues": [["", 0, "rival", True]]}, "another controller is publishing"),
        ({"vendor": "normal", "lying": None}, "lay it down first"),
    ],
)
def test_a_robot_that_is_not_fit_to_start_gets_no_command(go2, plan, wiring, cause):
    result = go2(BINARY, plan, *LINK, "--go", **wiring)
    assert (result["status"], result["commands"], result["releases"]) == (1, 0, 0)
    assert cause in result["log"].splitlines()[-1]


def test_swapped_legs_that_read_alike_show_in_the_lean(go2, plan):
    result = go2(BINARY, plan, *LINK, "--go", swapped=[["FL", "RL"]], lying=TUCKED)
    assert "a front and a hind leg are likely swapped" in result["log"]
    assert "working" not in result["log"]
    assert result["status"] == 1
    assert result["height"] < 0.45
    assert result["steepest_tilt"] < 0.25


def test_a_pulled_link_ends_the_run(go2, plan):
    result = go2(
        BINARY,
        plan,
        "--unitree",
        "lo",
        "--patience",
        "2",
        "--go",
        cues=[["tracking", 0.1, "pull"]],
        lying=None,
    )
    assert "holding the standing posture: no valid state arrived in time" in result["log"]
    assert "the robot fell silent" in result["log"]
    assert result["status"] == 1
    assert result["stiffness"] > 50


def test_a_quadruped_whose_states_never_have_the_checksum_is_heard(go2, plan):
    result = go2(BINARY, plan, *LINK, "--dry-run", cues=[["", 0, "damage"], ["Dry run: ready", 0, "space"]])
    assert result["status"] == 0, result["log"]


@pytest.fixture(scope="module")
def humanoids():
    with rig() as trial:
        yield partial(trial, ends=["unitree"], messages="hg")


@pytest.fixture(scope="module")
def locking(humanoids, tmp_path_factory):
    """A G1's messages, on a Go2 with an arm. Its gripper's motor is locked at -0.45 rad."""
    folder = tmp_path_factory.mktemp("hg")
    plan = _plan(folder, _robot_file(folder, "go2-z1", messages="hg", motors=SCATTERED))
    wiring = SCENE | {"robot": "go2-z1", "motors": SCATTERED}
    return lambda gripper, *cues: humanoids(
        command=[BINARY, plan, *LINK, "--go"], locked={"jointGripper": gripper}, cues=cues, **wiring
    )


def test_a_g1_balances_on_a_slack_gantry_and_is_left_standing(humanoids, tmp_path):
    leg = "hip_pitch", "hip_roll", "hip_yaw", "knee", "ankle_pitch", "ankle_roll"
    arm = "shoulder_pitch", "shoulder_roll", "shoulder_yaw", "elbow", "wrist_roll", "wrist_pitch", "wrist_yaw"
    groups = {"left": leg, "right": leg, "waist": ("yaw", "roll", "pitch")}, {"left": arm, "right": arm}
    # The order of the SDK's G1JointIndex.
    motors = [f"{side}_{part}_joint" for group in groups for side, parts in group.items() for part in parts]
    command = LOCOMANIP, "run", "door-push", "--robot", "g1", *LINK, "--go", "-o", tmp_path / "door.run"
    cues = [["Robot: working", 0, "gantry", False], ["", 0.3, "stop"], ["Robot: stopped", 1.5, "space"]]
    cues.append(["", 0.9, "gantry", True])
    result = humanoids(
        command=command, scenario="door-push", robot="g1", motors=motors, cues=cues, exact=True, gantry=True
    )
    assert result["status"] == 130, result["log"]
    assert "hang the robot in a gantry" in result["log"]
    assert (result["headers"], result["bad_checksums"]) == ([[0, 5, 1]], 0)
    assert [mode for mode, *_ in result["last_motors"]] == [1] * 29 + [0] * 6
    assert min(at(result, "space")["height"], result["height"]) > 0.9
    assert result["steepest_tilt"] < 0.15
    assert result["stiffness"] > 50


def test_the_humanoids_messages_a_locked_motor_and_the_remotes_damping(locking):
    result = locking({"position": -2.5, "load": 3.0}, ["Robot: working", 0.5, "damp"])
    assert at(result, "damp")["height"] > 0.85
    assert (result["headers"], result["bad_checksums"], result["stiffness"]) == ([[0, 5, 1]], 0, 0)
    assert "the operator made the robot go limp" in result["log"]
    for moment in ("Robot: working", "damp"):
        assert at(result, moment)["locked"]["jointGripper"] == pytest.approx(-0.45, abs=0.05)
    modes, _, stiffnesses, _ = zip(*result["last_motors"], strict=True)
    assert [slot for slot, mode in enumerate(modes) if mode] == [
        slot for slot, name in enumerate(SCATTERED) if name
    ]
    assert not any(stiffnesses)


def test_a_stop_halts_a_locked_motor_on_its_way(locking):
    result = locking({"position": -1.5}, ["getting up", 0.3, "stop"], ["Robot: stopped", 0.5, "damp"])
    stopped, later = (at(result, moment)["locked"]["jointGripper"] for moment in ("Robot: stopped", "damp"))
    assert -1.4 < stopped < -1.0
    assert later == pytest.approx(stopped, abs=0.03)


def test_a_locked_motor_that_does_not_follow_ends_the_start(locking):
    result = locking({"position": -1.5, "is_blocked": True})
    assert "a joint did not follow its command" in result["log"]
    assert "working" not in result["log"]


@pytest.mark.parametrize(
    ("motors", "cause"),
    [
        (["FR_hip_joint", "FR_hip_joint"], "named twice"),
        (["FR_hip"], "FR_hip_joint"),
        ([None] * 20 + ["FR_hip_joint"], "1 to 20"),
    ],
)
def test_a_bad_order_of_motors_is_refused(tmp_path, motors, cause):
    with pytest.raises(InputError, match=f"(?s)robot.yaml.*unitree.motors.*{cause}"):
        locomanip.load_scenario("box-feet", robot=_robot_file(tmp_path, "go2", motors=motors))
