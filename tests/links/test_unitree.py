"""`run --unitree` and the binary, with Unitree's own SDK as the robot's end."""

import json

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


def _go2_file(folder, **section):
    robot = yaml.safe_load(locate("robot", "go2").read_text())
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


def test_the_humanoids_messages_and_the_remotes_damping(tmp_path):
    plan = _plan(tmp_path, _go2_file(tmp_path, messages="hg"))
    with rig() as trial:
        cues = [["getting up", 0.5, "damp"]]
        result = trial(
            ends=["unitree"], command=[BINARY, plan, *LINK, "--go"], cues=cues, messages="hg", **SCENE
        )
    assert at(result, "damp")["height"] > 0.85
    assert (result["headers"], result["bad_checksums"], result["stiffness"]) == ([[0, 5, 1]], 0, 0)
    assert "the operator made the robot go limp" in result["log"]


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
        locomanip.load_scenario("box-feet", robot=_go2_file(tmp_path, motors=motors))
