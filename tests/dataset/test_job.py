"""A worker resolves each scene by itself, or asks the command for it."""

import json
import shutil
from importlib.metadata import version
from pathlib import Path

import pytest
import trimesh
from dataset_runs import PATIENCE, index_of

import locomanip
from locomanip.dataset import job
from locomanip.dataset.reply import Reply
from locomanip.dataset.snapshot import Snapshot
from locomanip.dataset.sweep import Sweep, parse_variations
from locomanip.scene.builtin import DATA

POST = """<robot name="post" xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:arg name="y" default="1.5"/>
<link name="post"><collision><origin xyz="0 $(arg y) 0.5" rpy="0 0 0.1234567890123456"/>
<geometry><mesh filename="post.stl"/></geometry></collision></link></robot>"""


@pytest.fixture
def post(tmp_path):
    (folder := tmp_path / "files").mkdir()
    trimesh.creation.box([0.2, 0.2, 1]).export(folder / "post.stl")
    (folder / "post.urdf").write_text(POST)
    return folder / "post.urdf"


def test_a_worker_needs_none_of_the_users_files(post):
    shutil.copytree(DATA / "robots", post.parent / "robots")
    scenario = str(shutil.copy(DATA / "scenarios" / "door-push.yaml", post.parent))
    robot = str(post.parent / "robots" / "anymal-c-arm.yaml")
    overrides = {"goal.base": [0.3, 0], "world.urdf": str(post)}
    sweep = Sweep(scenario, robot, overrides, parse_variations(["world.position.0=0:1"]), [4])
    setup, (only,) = job.make_setup(sweep, PATIENCE, "builtin", []), sweep.jobs()
    direct = locomanip.load_scenario(scenario, robot=robot, overrides=overrides | only.parameters)
    shutil.rmtree(post.parent)
    reply = Reply.from_bytes(job.answer(setup, job.make_request(only)))
    plan = locomanip.Plan.from_bytes(bytes(reply.files[".plan"]))
    assert plan.resolved["world_urdf"] == direct.resolved["world_urdf"] and plan.info["seed"] == 4
    assert str(post.with_suffix(".stl")) in plan.resolved["world_urdf"]


def test_a_snapshot_gives_the_very_scene_that_the_files_give(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "scene" / "samples" / "v1", tmp_path / "files")
    scenario, overrides = str(folder / "scenario.yaml"), {"object.position": [1.5, 0.123, 0], "friction": 0.9}
    direct = locomanip.load_scenario(scenario, overrides=overrides).to_json()
    (snapshot := Snapshot()).load(scenario, None, {})
    shutil.rmtree(folder)
    copy = Snapshot(json.loads(json.dumps(snapshot.contents)))
    assert [copy.load(scenario, None, overrides).to_json() for _ in range(2)] == [direct] * 2


@pytest.mark.parametrize(("key", "mesh_limit"), [("world.xacro_args.y", 2**20), ("world.position.1", 0)])
def test_the_command_resolves_what_a_worker_cannot(cli, post, tmp_path, monkeypatch, key, mesh_limit):
    monkeypatch.setattr(job, "MAX_SETUP_MESH_BYTES", mesh_limit)
    command = ["dataset", "door-push", "-o", tmp_path / "out", "--seeds", "0", "--workers", "1"]
    result = cli(
        *command, "--set", "goal.base=[0.3, 0]", "--set", f"world.urdf={post}", "--vary", f"{key}=1:2"
    )
    assert result.status == 0, result.stderr
    (row,) = index_of(tmp_path / "out")
    plan = locomanip.Plan.load(tmp_path / "out" / row["plan"])
    assert row[key][:10] in plan.resolved["world_urdf"]


def test_a_worker_of_another_release_refuses():
    reply = Reply.from_bytes(job.answer(json.dumps({"release": "0.0.1"}), "{}"))
    assert reply.outcome == "refused" and "not 0.0.1" in reply.row["reason"]


def test_a_worker_without_the_simulator_refuses_runs(monkeypatch):
    monkeypatch.setattr(job, "find_spec", lambda _: None)
    setup = {"release": version("locomanip"), "options": {"exact": False}}
    reply = Reply.from_bytes(job.answer(json.dumps(setup), "{}"))
    assert reply.outcome == "refused" and "'sim' extra" in reply.row["reason"]
