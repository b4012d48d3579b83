"""What the viewer and the report draw, against the poses that the C++ library computes."""

import json
import os
import subprocess
import sys
from contextlib import closing
from html import escape
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import locomanip
from locomanip.scene import package_dirs
from locomanip.view import plots
from locomanip.view.bodies import Body
from locomanip.view.history import cost_history, tree_edges
from locomanip.view.stage import Stage
from locomanip.view.subject import Subject, open_subject
from locomanip.view.viewer import Viewer
from view_samples import MARKUP, shifted_run


@pytest.fixture(scope="module")
def sample(sample_plan_path):
    return locomanip.Plan.load(sample_plan_path)


def shown(subject):
    return closing(Viewer(subject, "127.0.0.1", 0))


def node(viewer, path):
    return viewer.server.scene.get_handle_by_name(path)


def test_limbs_are_drawn_where_the_plan_has_them(door_plan):
    stage = Stage(door_plan.resolved, package_dirs())
    between_knots = door_plan.resample(1.7)
    for time, poses in zip(between_knots.time, between_knots.effector_poses, strict=True):
        np.testing.assert_allclose(stage.tips(stage.at(door_plan, time).robot), poses[:, :3], atol=1e-3)
    np.testing.assert_allclose(stage.tips(stage.start().robot), door_plan.effector_poses[0, :, :3], atol=1e-4)


def test_a_held_contact_is_marked_at_the_limb(door_plan):
    stage = Stage(door_plan.resolved, package_dirs())
    k, limb = np.argwhere(door_plan.contacts > 0)[-1]
    mark = stage.contact_marks(stage.at(door_plan, door_plan.time[k]).object)[door_plan.contacts[k, limb] - 1]
    offset = (door_plan.effector_poses[k, limb, :3] - mark.position) @ mark.rotation
    half_size = door_plan.resolved["object"]["contacts"][door_plan.contacts[k, limb] - 1]["half_size"]
    assert np.all(np.abs(offset) < np.array([*half_size, 0]) + 0.04)


def test_a_scenario_is_shown_with_its_overrides_even_if_it_starts_in_a_wall():
    overrides = {"object.handle_height": 0.85, "start.x": 1.2}
    with shown(open_subject("door-push", None, overrides)) as viewer:
        assert node(viewer, "/contacts").visible
        assert node(viewer, "/contacts/0/name").text == "handle"
        assert node(viewer, "/contacts/0").position[2] == pytest.approx(0.85)
        assert node(viewer, "/robot/0").position[0] == pytest.approx(1.2)


def test_a_run_is_shown_over_its_plan_with_the_simulated_forces(sample, tmp_path):
    shifted_run(sample, 1.0, [0, 0.25, 0]).save(tmp_path / "renamed")
    with shown(open_subject(str(tmp_path / "renamed"), None, {})) as viewer:
        np.testing.assert_allclose(node(viewer, "/plan/robot/0").position, sample.base_pose[0, :3], atol=1e-9)
        assert node(viewer, "/robot/0").position[1] == pytest.approx(sample.base_pose[0, 1] + 0.25)
        foot = sample.contacts[0].argmin()
        arrow = node(viewer, f"/forces/{foot}/arrow").points[0, 1]
        np.testing.assert_allclose(1000 * arrow, 2 * sample.wrenches[0, foot, :3], atol=1e-3)


def test_a_runs_report_has_its_tracking_error(cli, sample, tmp_path):
    run = shifted_run(sample, 1.0, [0.03, -0.04, 0])
    run.save(tmp_path / "a.run")
    assert cli("report", tmp_path / "a.run", "-o", tmp_path / "a.html").status == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<h2>Tracking error</h2>" in page and "base RMSE 5.0 cm" in page
    assert escape(MARKUP) in page and MARKUP not in page

    figure = Figure()
    plots.tracking_error(figure, run, Stage(sample.resolved, package_dirs()))
    for line, centimetres in zip(figure.axes[0].lines, (3, -4, 0), strict=True):
        np.testing.assert_allclose(line.get_ydata(), centimetres, atol=1e-9)


def test_the_report_of_a_broken_plan_says_so(cli, sample, tmp_path):
    content = json.loads(sample.to_bytes())
    content["motion"]["wrenches"] = (2 * sample.motion.wrenches).tolist()
    (tmp_path / "a.plan").write_text(json.dumps(content))
    assert cli("report", tmp_path / "a.plan", "-o", tmp_path / "a.html").status == 0
    assert '<tr class="failed"><td>force balance' in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_schedules_bars_cover_the_intervals_in_contact(door_plan):
    figure = Figure()
    plots.schedule(figure, door_plan)
    seconds = np.zeros(len(door_plan.limb_names))
    for bars in figure.axes[0].collections:
        box = bars.get_paths()[0].get_extents()
        seconds[round(box.intervaly.mean())] += box.width
    np.testing.assert_allclose(seconds, np.diff(door_plan.time) @ (door_plan.contacts != 0))


@pytest.mark.parametrize("entry", [None, "text", [[1]], [[0, 1], [2]], [[None, 1]], {"a": 1}, [[9, 0, 0, 0]]])
def test_malformed_statistics_count_as_none(sample, entry):
    plan = locomanip.Plan(sample.scene, sample.motion, {"tree": entry, "history": entry})
    assert tree_edges(plan).shape == (0, 2, 2) and cost_history(plan).shape == (0, 2)


def test_a_missing_visual_mesh_falls_back_on_collision_shapes(caplog):
    urdf = """<robot name="post"><link name="post">
      <visual><geometry><mesh filename="/no/such.stl"/></geometry></visual>
      <collision><origin xyz="0 0 1"/><geometry><box size="1 2 3"/></geometry></collision>
    </link></robot>"""
    (shape,) = Body(urdf, []).visual_shapes()
    np.testing.assert_allclose(shape.mesh.bounds, [[-0.5, -1, -0.5], [0.5, 1, 2.5]])
    assert "collision shapes" in caplog.text


def test_a_port_in_use_is_passed_over(sample):
    subject = Subject("sample", sample.resolved, sample)
    with shown(subject) as first, closing(Viewer(subject, "127.0.0.1", first.server.get_port())) as second:
        assert second.url != first.url and second.url.startswith("http://127.0.0.1:")


@pytest.mark.parametrize(
    ("command", "module", "extra"),
    [
        (["view", "door-push"], "viser", "view"),
        (["report", "a.plan", "-o", "a.html"], "matplotlib", "report"),
        (["dataset", "door-push", "-o", "a", "--scheduler", "tcp://127.0.0.1:1"], "distributed", "dask"),
    ],
)
def test_a_missing_extra_is_named_with_its_install_command(cli, monkeypatch, command, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    result = cli(*command)
    assert result.status == 2 and f'pip install ".[{extra}]"' in result.stderr


def test_bad_input_is_named_and_leaves_the_output(cli, sample_plan_path, tmp_path):
    (tmp_path / "cut.plan").write_bytes(sample_plan_path.read_bytes()[:500])
    (tmp_path / "old.html").write_text("old")
    damaged = json.loads(sample_plan_path.read_text())
    damaged["scene"]["world_urdf"] = "<robot"
    (tmp_path / "damaged.plan").write_text(json.dumps(damaged))
    for command, cause in [
        (["view", "door-psh"], "did you mean 'door-push'"),
        (["view", tmp_path / "cut.plan"], "cut.plan"),
        (["view", tmp_path / "absent.plan"], "cannot read"),
        (["view", tmp_path / "damaged.plan"], "damaged"),
        (["view", sample_plan_path, "--set", "start.x=1"], "apply to a scenario"),
        (["view", sample_plan_path, "--host", ""], "--host"),
        (["report", tmp_path / "cut.plan", "-o", tmp_path / "old.html"], "cut.plan"),
        (["report", tmp_path / "cut.plan", "-o", tmp_path / "cut.plan"], "would replace"),
    ]:
        result = cli(*command)
        assert result.status == 2 and cause in result.stderr, command
    assert (tmp_path / "old.html").read_text() == "old"


def test_the_render_script_animates_a_plan(sample_plan_path, tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "render"
    options = ["--size", "160", "120", "--fps", "4", "--end", "0.5"]
    command = [sys.executable, script, sample_plan_path, "-o", tmp_path / "a.webp", *options]
    subprocess.run(command, check=True, env={**os.environ, "MUJOCO_GL": "osmesa"})
    with Image.open(tmp_path / "a.webp") as animation:
        assert (animation.n_frames, animation.size) == (3, (160, 120))
        red, _, blue = np.asarray(animation.convert("RGB"), dtype=int).T
    assert np.count_nonzero(red > blue + 40) > 50  # the object, among greys
