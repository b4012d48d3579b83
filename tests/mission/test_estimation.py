"""The estimator, the observer and the belief, against MuJoCo's truth."""

from importlib.resources import files

import numpy as np
import pytest
from mission_tools import drive, set_off, simulated

from locomanip import InputError, load_scenario
from locomanip.control import ControlMode, Fault

WALK = {"goal.base": [-1.6, 0.6]}


def robot_file(folder, extra):
    source = files("locomanip") / "data" / "robots"
    (folder / "arm.urdf").write_text((source / "arm.urdf").read_text())
    (folder / "robot.yaml").write_text((source / "anymal-c-arm.yaml").read_text() + extra)
    return folder / "robot.yaml"


@pytest.mark.parametrize("imu", ["", "imu: {position: [-0.3, 0.1, 0.08], rpy: [3.1, 0.4, 1.5]}\n"])
def test_odometry_follows_a_walk_wherever_the_imu_is(tmp_path, imu):
    link = simulated("door-push", robot_file(tmp_path, imu), WALK, seed=3)
    plan, errors = set_off(link), []
    for _ in range(round(plan.duration / 0.02)):
        link.wait(0.02)
        errors.append(link.controller.snapshot().base_velocity - link.world.base_velocity)
    truth = link.world.base_pose[:3]
    assert np.linalg.norm(truth[:2]) > 1
    assert np.linalg.norm(link.controller.estimate().base_position - truth) < 0.02 * np.linalg.norm(truth[:2])
    assert np.sqrt(np.mean(np.sum(np.square(errors), axis=1))) < 0.03


@pytest.mark.parametrize(
    ("extra", "cause"),
    [("imu: {link: LF_SHANK}\n", "imu.link.*trunk"), ("control: {step_tim: 1}\n", "step_time")],
)
def test_a_robot_file_names_what_is_wrong_with_its_imu_or_tuning(tmp_path, extra, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("door-push", robot=robot_file(tmp_path, extra))


def test_the_observer_feels_a_lasting_force_and_the_load_on_each_foot():
    link = simulated("door-push", exact=True)
    link.wait(0.5)
    link.world.data.body("robot 5").xfrc_applied[:3] = force = (30.0, -45.0, 0.0)
    link.wait(2.0)
    known = link.controller.snapshot()
    assert known.base_force == pytest.approx(force, abs=6)
    assert known.forces[:4] == pytest.approx(link.world.contact_forces()[:4], abs=8)
    assert np.linalg.norm(link.world.base_pose[:2]) < 0.02, "and the robot leans into it"


def test_sightings_place_the_scene_and_without_any_it_is_believed():
    seeing, blind = simulated("door-pull", seed=2), simulated("door-pull", seed=2)
    seeing.wait(1.5)
    drive(blind, 1.5, sight=lambda _: [])
    assert np.linalg.norm(seeing.world.placement) > 0.1
    assert seeing.controller.snapshot().placement == pytest.approx(seeing.world.placement, abs=0.04)
    assert not blind.controller.snapshot().placement.any()


BAD_SIGHTINGS = {
    "stale": lambda s, _: s._replace(time=s.time - 0.8),
    "stale, from the future": lambda s, _: s._replace(time=s.time + 5),
    "malformed": lambda s, _: s._replace(position=s.position * np.nan),
    "malformed quaternion": lambda s, _: s._replace(orientation=s.orientation * 0),
    "malformed time": lambda s, _: s._replace(time=np.inf),
    "unknown": lambda s, _: s._replace(contact="Türknauf" * 9),
    "wild": lambda s, random: s._replace(
        position=s.position + random.choice([-1, 1], 3) * random.uniform(0.2, 2, 3)
    ),
}


@pytest.mark.parametrize("kind", BAD_SIGHTINGS)
def test_a_bad_sighting_is_counted_and_never_reaches_the_joints(kind):
    random, runs = np.random.default_rng(0), []
    for sight in (lambda _: [], lambda sighted: [BAD_SIGHTINGS[kind](sighted, random)]):
        link = simulated("door-push", seed=1)
        drive(link, 1.0)
        before = getattr(link.controller.snapshot().sightings, name := kind.split()[0].rstrip(","))
        commands = drive(link, 0.6, sight=sight)
        runs.append(([command.torque for command in commands], link.controller.snapshot().placement))
    assert getattr(link.controller.snapshot().sightings, name) >= before + 3
    assert np.array_equal(runs[0][0], runs[1][0])
    assert np.array_equal(runs[0][1], runs[1][1])


def test_a_frozen_imu_makes_the_robot_hold_until_it_thaws():
    link = simulated("door-push", overrides=WALK)
    set_off(link)
    link.wait(1.35)
    last = link.world.readings()
    frozen = {name: getattr(last, name) for name in ("orientation", "angular_velocity", "specific_force")}
    commands = drive(link, 1.0, read=lambda readings: readings._replace(**frozen))
    status = link.controller.status()
    assert (status.mode, status.fault) == (ControlMode.HOLDING, Fault.STATE_LOST)
    assert np.abs(commands[-1].torque).max() < 0.01
    drive(link, 2.0)
    assert link.controller.snapshot().is_ready
    assert not link.world.fell
