import json
import math
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pinocchio
import pytest

from control_tools import beginning, moved_door
from locomanip import InputError, Plan, _core, load_scenario, plan
from locomanip.control import Controller, ControlMode, Fault, MotionLibrary, align, key_frame
from locomanip.sim import Conditions, Run, SimulatedRobot, simulate
from locomanip.sim.simulation import drive


def test_the_command_takes_the_robot_through_the_door_within_its_limits(cli, door_plan_path, tmp_path):
    path = shutil.copy(door_plan_path, tmp_path)
    status, stdout, _ = cli("simulate", path, "--json")
    result = json.loads(stdout)
    assert (status, result["success"], result["fell"], result["fault"]) == (0, True, False, "")
    assert 0 < result["base_rmse"] < 0.03
    assert result["mpc_ms_p99"] > result["wbc_ms_p99"] > 0

    run = Run.load(tmp_path / "door.run")
    assert math.dist(run.base_pose[-1, :2], (3, 0.5)) < 0.3
    assert run.object_positions.max() > 0.9
    model = pinocchio.buildModelFromXML(run.plan.resolved["robot"]["urdf"])
    limits = model.effortLimit[[model.idx_vs[model.getJointId(name)] for name in run.joint_names]]
    assert (np.abs(run.joint_torques) <= limits).all()
    weight = 9.81 * pinocchio.computeTotalMass(
        pinocchio.buildModelFromXML(run.plan.resolved["robot"]["urdf"], pinocchio.JointModelFreeFlyer())
    )
    assert run.contact_forces[:, :, 2].sum(axis=1).mean() == pytest.approx(weight, rel=0.05)


def test_a_moved_heavier_door_is_passed_by_a_heavier_robot_that_is_pushed(door_plan):
    conditions = Conditions(
        placement=moved_door(door_plan), robot_mass=1.1, object_mass=1.25, object_resistance=1.25, push=50.0
    )
    run = simulate(door_plan, conditions)
    assert (run.success, run.fault) == (True, "")
    assert run.plan_time[0] < -1, "it first walks to the plan's start"
    assert run.base_rmse < 0.06


def test_fingers_do_not_flick_a_light_wheel():
    run = simulate(plan(load_scenario("valve-push")))
    assert run.success
    assert np.abs(run.object_error).max() < 0.2


def test_a_seed_repeats_a_run_and_an_unfinished_task_fails(cli, door_plan, tmp_path):
    beginning(door_plan, 0.3).save(tmp_path / "short.plan")
    torques = []
    for seed in (1, 1, 2):
        status, _, stderr = cli("simulate", tmp_path / "short.plan", "--seed", seed, "-o", tmp_path / "out")
        assert status == 1
        assert "short of the goal" in stderr
        torques.append(Run.load(tmp_path / "out").joint_torques)
    assert np.array_equal(torques[0], torques[1])
    assert not np.array_equal(torques[0], torques[2])


def test_a_hard_push_is_reported_as_a_fall(door_plan):
    run = simulate(door_plan, Conditions(push=2000.0, push_time=0.0))
    assert (run.success, run.fell) == (False, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--push", "nan"], "push"),
        (["--robot-mass", "1000"], "robot mass"),
        (["--placement", "0", "inf", "0"], "placement"),
        (["--placement", "500", "0", "0"], "further than 20 m"),
        (["--udp", "0"], "--udp"),
    ],
)
def test_bad_options_name_their_cause_and_keep_the_old_run(cli, door_plan_path, tmp_path, arguments, cause):
    (tmp_path / "old.run").write_text("old")
    status, _, stderr = cli("simulate", door_plan_path, "-o", tmp_path / "old.run", *arguments)
    assert status == 2
    assert cause in stderr
    assert (tmp_path / "old.run").read_text() == "old"


def test_the_default_output_replaces_nothing_but_a_run(cli, door_plan_path, tmp_path):
    (tmp_path / "door.run").write_text("#!/bin/sh")
    status, _, stderr = cli("simulate", shutil.copy(door_plan_path, tmp_path))
    assert (status, (tmp_path / "door.run").read_text()) == (2, "#!/bin/sh")
    assert "-o" in stderr


def test_bench_tracks_fresh_plans(cli):
    status, stdout, _ = cli("bench", "door-push-free", "--tracking", "--seeds", 0, "--json")
    study = json.loads(stdout)["tracking"]
    (row,) = study["rows"]
    assert (status, study["success_rate"], study["disturbed_success_rate"]) == (0, 1, 1)
    assert 0 < row["base_rmse_cm"] < 3
    assert row["disturbed_base_rmse_cm"] != row["base_rmse_cm"]


def test_the_manuals_example_runs(door_plan, tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "simulator.md").read_text()
    (tmp_path / "example.py").write_text(manual.split("```python\n")[1].split("```")[0])
    beginning(door_plan, 0.6).save(tmp_path / "door.plan")
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("example.py")["robot"].sightings()
    assert capsys.readouterr().out.startswith("False 0.0")


def test_a_library_gives_plans_by_name(door_plan, tmp_path):
    with pytest.raises(InputError, match=r"holds no \.plan file"):
        MotionLibrary(tmp_path)
    door_plan.save(tmp_path / "Tür 1.plan")
    (tmp_path / "notes.txt").touch()
    library = MotionLibrary(tmp_path)
    assert list(library) == ["Tür 1"]
    assert np.array_equal(library["Tür 1"].base_pose, door_plan.base_pose)
    with pytest.raises(KeyError, match="choose from: Tür 1"):
        library["../Tür 1"]


def test_alignment_recovers_a_move_on_the_floor_and_refuses_any_other(door_plan):
    planned = key_frame(door_plan, "handle")
    assert planned[2, 3] == pytest.approx(1.0)

    def moved(position, *rpy):
        return pinocchio.SE3(pinocchio.rpy.rpyToMatrix(*rpy), np.array(position)).homogeneous @ planned

    assert align(door_plan, "handle", moved((4.0, -2.0, 0.01), 0, 0, -3.0)) == pytest.approx((4, -2, -3))
    tilted = moved((0.0, 0.0, 0.0), 0.5, 0, 0)
    tilted[:3, 3] = planned[:3, 3]
    cases = {
        "height": moved((0, 0, 0.1), 0, 0, 0),
        "tilt": tilted,
        "finite": planned * np.nan,
        "4 x 4": planned[0],
    }
    for cause, measured in cases.items():
        with pytest.raises(InputError, match=cause):
            align(door_plan, "handle", measured)
    with pytest.raises(InputError, match="choose from: handle"):
        align(door_plan, "knob", planned)


def test_a_drawer_that_hardly_moves_is_no_success(cli, tmp_path):
    (tmp_path / "drawer.urdf").write_text(
        '<robot name="drawer"><link name="frame"/><link name="drawer"><inertial><mass value="3"/>'
        '<inertia ixx="0.05" iyy="0.05" izz="0.05" ixy="0" ixz="0" iyz="0"/></inertial>'
        '<collision><origin xyz="0.25 0 0"/><geometry><box size="0.3 0.4 0.12"/></geometry></collision>'
        '</link><joint name="runner" type="prismatic"><parent link="frame"/><child link="drawer"/>'
        '<axis xyz="-1 0 0"/><limit lower="0" upper="0.3" effort="100" velocity="5"/></joint></robot>'
    )
    (tmp_path / "scene.yaml").write_text(
        "object:\n  urdf: drawer.urdf\n  position: [1.1, 0, 0.8]\n"
        "  joints: {runner: {resistance: {friction: 40, damping: 5}}}\n  contacts:\n"
        "    grip: {link: drawer, prehensile: true, position: [0, 0, 0],"
        " normal: [-1, 0, 0], axis: [0, 1, 0]}\n"
        "goal: {object: {runner: 0.12}, object_tolerance: 0.03}\n"
    )
    plan(load_scenario(tmp_path / "scene.yaml")).save(tmp_path / "pull.plan")
    assert cli("simulate", tmp_path / "pull.plan").status == 0
    status, stdout, _ = cli("simulate", tmp_path / "pull.plan", "--object-resistance", 10, "--json")
    assert (status, json.loads(stdout)["success"], json.loads(stdout)["fell"]) == (1, False, False)
    assert Run.load(tmp_path / "pull.run").object_positions[-1, 0] < 0.12 - 1.5 * 0.03


@pytest.mark.parametrize(
    ("miss", "fault", "success"), [(1.4, "NONE", True), (1.6, "NONE", False), (0, "MPC_LATE", False)]
)
def test_success_means_no_fault_and_within_one_and_a_half_tolerances(door_plan, miss, fault, success):
    scene = door_plan.resolved | {"goal": door_plan.resolved["goal"] | {"base": [0.2 * miss, 0]}}
    core = _core.Scene.from_json(json.dumps(scene))
    core.package_dirs = door_plan.scene.package_dirs
    near = Plan(core, door_plan.motion, {})
    robot, controller = SimulatedRobot(near), Controller(near, threaded=False)
    status = SimpleNamespace(mode=ControlMode.FINISHED, fault=Fault[fault], plan_time=0.0)
    assert drive(near, robot, lambda state: (controller.update(state), status)).success == success
