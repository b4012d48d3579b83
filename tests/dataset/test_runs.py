"""Datasets of closed-loop runs."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh
from dataset_runs import index_of, jobs_in

import locomanip
from locomanip.cli import main
from locomanip.dataset.sweep import Simulation, Sweep, parse_variations
from locomanip.mission import Recording

SAMPLE = Path(__file__).parents[1] / "samples" / "version2-dataset"
POST = """<robot name="post"><link name="post"><collision><origin xyz="0 2 0.5"/>
<geometry><mesh filename="post.stl"/></geometry></collision></link></robot>"""


def arguments(folder, *more):
    """The door is pulled in truth, since the seed is odd."""
    command = ["dataset", "door-push", "-o", str(folder), "--sim", "--mishap", "miss", "--seeds", "1"]
    command += ["--set", "object.opens=unknown", "--set", "goal.base=[2, 0]"]
    command += ["--set", f"world.urdf={folder.parent / 'post.urdf'}", "--workers", "1", "--time-limit", "60"]
    return [*command, *more]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "doors"
    trimesh.creation.box([0.2, 0.2, 1]).export(folder.with_name("post.stl"))
    folder.with_name("post.urdf").write_text(POST)
    assert main(arguments(folder, "--layout", "mjlab")) == 0
    return folder


def test_the_index_tells_the_mishap_and_the_run_bears_it_out(runs):
    (row,) = index_of(runs)
    recording, motion = Recording.load(runs / row["run"]), locomanip.Plan.load(runs / row["motion"])
    assert (row["mishap"], row["outcome"]) == ("miss", "done") and float(row["goal_miss"]) <= 1.5
    assert int(row["plans"]) == len(recording.plans) >= 2
    holds = motion.contacts[:, motion.limb_names.index("arm")] == 1 + motion.contact_names.index("handle")
    assert 0 < float(row["mishap_time"]) < motion.time[:-1][holds].max()
    assert "it opens the other way" in [event.text for event in recording.events]
    assert motion.object_positions.min() < -0.8 and 'lower="-1.9"' in motion.resolved["object"]["urdf"]


def test_the_motion_is_the_true_one_on_the_runs_clock(runs):
    recording = Recording.load(runs / "runs/000001.run")
    motion = locomanip.Plan.load(runs / "runs/000001.motion")
    knots = np.round(recording.time * 50).astype(int)
    assert motion.base_pose[knots, :3] == pytest.approx(recording.true_base_pose[:, :3], abs=1e-6)
    alike = np.sum(motion.base_pose[knots, 3:] * recording.true_base_pose[:, 3:], axis=1)
    assert np.abs(alike) == pytest.approx(1, abs=1e-6)
    assert motion.object_positions[knots] == pytest.approx(recording.true_object_positions, abs=1e-6)
    mesh = str(runs.with_name("post.stl"))
    assert all(mesh in scene["world_urdf"] for scene in (recording.scene, recording.plans[-1].resolved))


def test_a_layouts_contacts_and_wrenches_agree_with_its_bodies(runs):
    arrays = np.load(runs / "runs/000001.mjlab.npz")
    tips = [list(arrays["body_names"]).index(link) for link in arrays["effector_links"]]
    heights, contacts, wrenches = arrays["body_pos_w"][:, tips, 2], arrays["contacts"], arrays["wrenches"]
    assert heights[contacts == -1].max() < 0.04 < heights[:, :4][contacts[:, :4] == 0].max()
    assert np.abs(wrenches[:, :4][contacts[:, :4] == 0]).max() < 1e-3
    assert wrenches[..., 2].sum(axis=1).mean() == pytest.approx(61 * 9.81, rel=0.12)
    forces, torques = (np.linalg.norm(part[contacts == -1], axis=1) for part in np.split(wrenches, 2, axis=2))
    assert np.median(torques / np.maximum(forces, 1)) < 0.035  # the ball of a foot has a radius of 0.03 m


def test_runs_resume_and_gain_a_layout_without_running_again(cli, runs):
    folder = shutil.copytree(runs, runs.with_name("copy"))
    status, stdout, stderr = cli(*arguments(folder, "--layout", "amp", "--retry", "--json"))
    assert status == 0 and jobs_in(stderr) == [] and index_of(folder) == index_of(runs)
    assert (json.loads(stdout)["done"], json.loads(stdout)["fell"]) == (1, 0)
    assert np.load(folder / "runs/000001.amp.npz")["object_positions"].min() < -0.8
    assert "another --mishap" in cli(*arguments(folder, "--mishap", "slip")).stderr
    assert "another --exact" in cli(*arguments(folder, "--exact")).stderr
    assert "holds runs" in cli("dataset", "door-push", "-o", folder).stderr


def test_a_stored_dataset_of_runs_is_taken_up(cli, tmp_path):
    """Its start lies in the wall, so that its jobs end at once."""
    folder = shutil.copytree(SAMPLE, tmp_path / "doors")
    command = ["dataset", "door-push", "-o", folder, "--sim", "--mishap", "none,shove", "--seeds", "0"]
    assert jobs_in(cli(*command, "--set", "start.x=1.2", "--workers", "1").stderr) == [0, 1]
    assert [(row["mishap"], row["outcome"]) for row in index_of(folder)] == [
        ("none", "invalid"),
        ("shove", "invalid"),
    ]


def test_each_mishap_befalls_every_seed_and_value():
    variations, simulation = parse_variations(["object.hinge=left,right"]), Simulation(["none", "any"], False)
    jobs = list(Sweep("door-push", None, {}, variations, [3, 5], simulation=simulation).jobs())
    assert len({(job.seed, job.mishap, *job.parameters.values()) for job in jobs}) == len(jobs) == 8
    assert {job.seed for job in jobs} == {3, 5}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "object.opens=unknown"], "a plan needs push or pull"),
        (["--vary", "object.opens=push,unknown"], "a plan needs push or pull"),
        (["--mishap", "slip"], "need --sim"),
        (["--sim", "--mishap", "none,slips"], "did you mean 'slip'?"),
        (["--sim", "--solver", "ocs2"], "built-in solver only"),
    ],
)
def test_what_does_not_fit_is_refused_before_anything_is_written(cli, tmp_path, options, message):
    status, _, stderr = cli("dataset", "door-push", "-o", tmp_path / "doors", *options)
    assert status == 2 and message in stderr and not (tmp_path / "doors").exists()
