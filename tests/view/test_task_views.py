"""The views of a task's recording. In the sample, a plan is left halfway and a second starts afresh."""

import os
import subprocess
import sys
from contextlib import closing
from dataclasses import fields, replace
from html import escape
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from locomanip.recording import Event, Recording
from locomanip.scene import package_dirs
from locomanip.view import palette, story_plots, timeline
from locomanip.view.captions import with_events
from locomanip.view.stage import Stage
from locomanip.view.story import Story
from locomanip.view.subject import open_motion
from locomanip.view.viewer import Viewer
from view_samples import MARKUP

SAMPLE = Path(__file__).parents[1] / "samples" / "version2.run"


@pytest.fixture(scope="module")
def task():
    return Recording.load(SAMPLE)


def pixels(picture, colour):
    return np.count_nonzero(np.abs(np.asarray(picture, int) - palette.as_bytes(colour)).max(axis=2) < 40)


def test_the_viewer_shows_the_truth_the_estimate_and_the_plan_in_force(task):
    with closing(Viewer(open_motion(str(SAMPLE)), "127.0.0.1", 0)) as viewer:
        node = viewer.server.scene.get_handle_by_name
        for k in (0, 5, 10, 20):
            viewer._draw(task.time[k])
            assert node("/robot/0").position == pytest.approx(task.true_base_pose[k, :3])
            assert node("/estimate/robot/0").position == pytest.approx(task.base_pose[k, :3])
            assert node("/plan/robot").visible == (task.plan_index[k] >= 0)
        assert node("/plan/object/1").position == pytest.approx(node("/object/1").position, abs=1e-4)
        assert node("/forces/3/arrow").points[0, 1] == pytest.approx(task.contact_forces[20, 3] / 100)


def test_each_moment_has_its_plan_events_and_contacts(task):
    story = Story(task)
    expected = [(0, *task.time[[2, 10]]), (1, *task.time[[11, -1]])]
    np.testing.assert_allclose(story.spans(), expected)
    assert [event.kind for event in story.events_until(task.time[10])] == ["look", "plan", "fault"]
    assert story.plan_at(task.time[9:11].mean())[1] == pytest.approx(0.5), "the next clock is not blended in"
    assert story.contacts_at(task.time[10] + 0.01)[0] == [-1, -1, -1, 0]
    assert story.contacts_at(task.time[20] + 0.01)[0] == [-1, -1, -1, 1]


def test_the_report_has_each_event_as_text_and_the_estimates_error(cli, task, tmp_path):
    marked = replace(task, reason=MARKUP, events=(*task.events, Event(1.0, MARKUP, MARKUP)))
    marked.save(tmp_path / "a.run")
    assert cli("report", tmp_path / "a.run", "-o", tmp_path / "a.html").status == 0
    page, story = (tmp_path / "a.html").read_text(encoding="utf-8"), Story(marked)
    assert "<h2>Estimate against truth</h2>" in page and "and 2 plans" in page
    for html in (page, timeline.log(story.events, 2), timeline.plans_and_events(story)):
        assert all(escape(event.text) in html for event in marked.events) and MARKUP not in html

    figure = Figure()
    story_plots.estimate_error(figure, story, Stage(task.scene, package_dirs()))
    for line, centimetres in zip(figure.axes[0].lines, (0.3, 0.4, 0), strict=True):
        np.testing.assert_allclose(line.get_ydata(), centimetres, atol=1e-9)


@pytest.mark.parametrize("samples", [0, 1, 12])
def test_a_real_robots_run_with_gaps_or_an_early_end_is_shown(cli, task, tmp_path, samples):
    values = {field.name: getattr(task, field.name) for field in fields(task)}
    cut = {name: value[:samples].copy() for name, value in values.items() if isinstance(value, np.ndarray)}
    for name in ("base_pose", "plan_time", "contact_forces"):
        cut[name][3:5] = np.nan
    cut |= {"true_base_pose": None, "true_object_positions": None, "events": task.events[: samples // 4]}
    replace(task, **cut, outcome="interrupted").save(tmp_path / "a.run")
    assert cli("report", tmp_path / "a.run", "-o", tmp_path / "a.html").status == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "interrupted" in page and "against truth" not in page
    assert ("<svg" in page) == (samples > 0)
    with closing(Viewer(open_motion(str(tmp_path / "a.run")), "127.0.0.1", 0)) as viewer:
        viewer._draw(task.time[4])
        position = viewer.server.scene.get_handle_by_name("/robot/0").position
    assert position == pytest.approx(task.base_pose[0, :3], abs=0.02)


def test_a_recording_whose_scene_is_damaged_is_refused(cli, task, tmp_path):
    replace(task, scene=task.scene | {"world_urdf": "<robot"}).save(tmp_path / "a.run")
    result = cli("report", tmp_path / "a.run", "-o", tmp_path / "a.html")
    assert result.status == 2 and "a.run" in result.stderr


def test_a_caption_appears_with_its_event_and_stays_inside_the_picture(task):
    story = Story(replace(task, events=(Event(1.0, "fault", "word " * 200 + MARKUP),)))
    before, after = (with_events(Image.new("RGB", (720, 100)), story, time) for time in (0.9, 1.0))
    assert pixels(before, palette.TROUBLE) == 0 and pixels(after, palette.TROUBLE) > 100
    band = np.asarray(after)[100:]
    assert (band[:, -5:] == 255).all() and (band[-3:] == 255).all()


def test_the_render_script_animates_a_task_to_its_last_event(tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "render"
    options = ["--size", "320", "120", "--fps", "2"]
    command = [sys.executable, script, SAMPLE, "-o", tmp_path / "a.gif", *options]
    subprocess.run(command, check=True, env={**os.environ, "MUJOCO_GL": "osmesa"})
    with Image.open(tmp_path / "a.gif") as animation:
        done = []
        for frame in range(animation.n_frames):
            animation.seek(frame)
            done.append(pixels(np.asarray(animation.convert("RGB"))[120:], palette.GOAL) > 20)
    assert done == [False, False, False, True]
