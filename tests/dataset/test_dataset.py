import json
import re
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from dataset_runs import (
    PATIENCE,
    arguments,
    assert_same_dataset,
    index_of,
    jobs_in,
    plans_of,
    running,
    started,
)

import locomanip
from locomanip.dataset.sweep import Sweep, parse_variations
from locomanip.scene.builtin import DATA

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def copy(reference, tmp_path):
    return Path(shutil.copytree(reference, tmp_path / "copy"))


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def workers_of(process):
    with suppress(psutil.NoSuchProcess):
        return [
            c for c in psutil.Process(process.pid).children() if "locomanip.dataset.worker" in c.cmdline()
        ]
    return []


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_each_row_names_the_plan_that_its_parameters_give(reference):
    rows = index_of(reference)
    assert [(row["seed"], row["object.hinge"]) for row in rows] == [
        (seed, hinge) for seed in "012" for hinge in ("left", "right")
    ]
    assert len({row["start.y"] for row in rows}) == len(rows)
    for row in rows:
        plan = locomanip.Plan.load(reference / row["plan"])
        assert row["outcome"] == "solved" and plan.verify()
        assert plan.base_pose[0, 1] == pytest.approx(float(row["start.y"]))
        assert plan.duration == float(row["duration"])
    overrides = {"goal.base": [0.3, 0], "start.y": float(row["start.y"]), "object.hinge": "right"}
    direct = locomanip.plan(locomanip.load_scenario("door-push", overrides=overrides), seed=2)
    np.testing.assert_array_equal(plan.joint_positions, direct.joint_positions)


def test_draws_are_uniform_independent_and_the_same_in_every_release():
    jobs = list(Sweep("door-push", None, {}, parse_variations(["a=2:4", "b=2:4"]), range(2000)).jobs())
    a, b = np.array([list(job.parameters.values()) for job in jobs]).T
    assert np.histogram(a, bins=4, range=(2, 4))[0] == pytest.approx([500] * 4, abs=70)
    assert abs(np.corrcoef(a, b)[0, 1]) < 0.07
    assert a[0] == 2 + 2 * 0x9DF3C5FAB8EF / 2**48  # printf 0:a | sha256sum


def test_a_dead_worker_loses_nothing_and_two_workers_give_the_same_files(reference, tmp_path):
    with started(tmp_path, "--workers", "2") as run:
        until(lambda: workers_of(run))[0].kill()
        progress = run.stderr.read()
        assert run.wait(PATIENCE) == 0
    assert "the worker ended by signal 9; starting it again" in progress
    assert jobs_in(progress) == list(range(6))
    assert_same_dataset(tmp_path, reference)


@pytest.mark.parametrize(("interruption", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_resuming_does_only_what_is_missing(cli, reference, tmp_path, interruption, status):
    with started(tmp_path, "--workers", "1") as run:
        first = run.stderr.readline()
        (worker,) = workers_of(run)
        run.send_signal(interruption)
        assert run.wait(PATIENCE) == status
        until(lambda: has_ended(worker))
        reported = jobs_in(first + run.stderr.read())
    assert 0 in reported
    (tmp_path / "plans" / ".0123.partial.plan").write_text("cut off")
    resumed = cli(*arguments(tmp_path, "--workers", "1"))
    assert resumed.status == 0
    assert not set(reported) & set(jobs_in(resumed.stderr))
    assert_same_dataset(tmp_path, reference)


def test_a_dataset_takes_more_seeds_and_exports_and_mends_a_missing_plan(cli, reference, copy):
    (copy / "plans" / "000001.plan").unlink()
    result = cli(*arguments(copy, "--seeds", "0-3", "--npz", "--layout=mjlab", "--workers", "1", "--json"))
    assert jobs_in(result.stderr) == [1, 6, 7]
    assert json.loads(result.stdout).items() >= {"jobs": 8, "solved": 8, "no_plan": 0}.items()
    assert plans_of(copy).items() >= plans_of(reference).items()
    assert len(list(copy.glob("plans/*.npz"))) == 16
    for number in ("000000", "000007"):  # exported by the command, and by a worker
        for suffix, layout in ((".npz", None), (".mjlab.npz", "mjlab")):
            locomanip.Plan.load(copy / "plans" / f"{number}.plan").export(copy / "direct.npz", layout=layout)
            assert (copy / "plans" / (number + suffix)).read_bytes() == (copy / "direct.npz").read_bytes()


def test_failures_are_listed_with_their_reasons_and_retried_on_request(cli, tmp_path):
    command = ["dataset", "door-push", "-o", tmp_path, "--seeds", "0", "--set", "goal.base=[0.3, 0]"]
    command += ["--vary", "start.x=0,1.2", "--workers", "1"]
    assert cli(*command, "--time-limit", "1e-9").status == 1
    hurried, in_the_wall = index_of(tmp_path)
    assert (hurried["outcome"], hurried["plan"]) == ("no_plan", "") and hurried["reason"]
    assert in_the_wall["outcome"] == "invalid" and "start" in in_the_wall["reason"]
    assert jobs_in(cli(*command).stderr) == []
    assert cli(*command, "--retry").status == 0
    assert [row["outcome"] for row in index_of(tmp_path)] == ["solved", "invalid"]


def test_a_job_that_always_kills_its_worker_is_given_up(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.executable", shutil.which("false"))
    assert cli(*arguments(tmp_path, "--seeds", "0")).status == 1
    assert {(row["outcome"], row["reason"]) for row in index_of(tmp_path)} == {
        ("crashed", "the worker ended with status 1, in 3 attempts")
    }


def test_text_in_the_index_is_no_formula(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.executable", shutil.which("false"))
    shutil.copytree(DATA / "robots", "=1;=2")
    cli("dataset", "door-push", "-o", "out", "--seeds", "0", "--vary", "robot='=1;=2/anymal-c-arm.yaml'")
    assert [row["robot"] for row in index_of(tmp_path / "out")] == ["'=1,=2/anymal-c-arm.yaml"]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--vary=object.mas=10:20", "did you mean 'mass'"),
        ("--vary=object.mass=-5:20", "object.mass"),
        ("--vary=object.mass=20:10", "the lower one first"),
        ("--vary=object.mass=nan:10", "finite"),
        ("--vary=object.width=0,9:1,1", "object.width"),
        ("--vary=object.opens=push,sideways", "sideways"),
        ("--vary=object.mass", "KEY=LOW:HIGH"),
        ("--vary=start.y=0,1", "given twice"),
        ("--vary=goal.base=[1,0],[2,0]", "fixed value"),
        ("--seeds=0-999999", "limit is 1000000"),
        ("--workers=0", "--workers"),
        ("--layout=gym", "mjlab"),
        ("--scheduler=", "empty"),
        ("--scheduler=carrier-pigeon://127.0.0.1", "cannot connect"),
    ],
)
def test_bad_options_write_nothing(cli, tmp_path, option, cause):
    result = cli(*arguments(tmp_path / "out", option))
    assert result.status == 2 and cause in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("option", "cause"), [("--set=object.mass=50", "another scenario"), ("--vary=friction=0.6,1", "--vary")]
)
def test_a_dataset_is_not_mixed_with_another(cli, reference, copy, option, cause):
    result = cli(*arguments(copy, option))
    assert result.status == 2 and cause in result.stderr
    assert_same_dataset(copy, reference)


def test_a_folder_in_use_or_of_other_files_is_refused(cli, copy):
    with closing(sqlite3.connect(copy / "journal.sqlite")) as other_run:
        other_run.execute("BEGIN EXCLUSIVE")
        assert "another run" in cli(*arguments(copy)).stderr
    assert "holds no dataset" in cli(*arguments(copy / "plans")).stderr
    (copy / "journal.sqlite").write_text("not a database" * 100)
    assert cli(*arguments(copy)).status == 2


def test_a_dataset_of_the_first_release_is_resumed(cli, tmp_path):
    """The sample is as that release wrote it, with its journal as text."""
    folder = shutil.copytree(SAMPLES / "version1-dataset", tmp_path / "doors")
    with closing(sqlite3.connect(folder / "journal.sqlite")) as journal:
        journal.executescript((folder / "journal.sql").read_text())
    command = ["dataset", "door-push", "-o", folder, "--seeds", "0-1", "--set", "goal.base=[0.3, 0]"]
    command += ["--vary", "start.x=0,1.2", "--vary", "object.mass=15:75", "--workers", "1", "--layout", "amp"]
    assert jobs_in(cli(*command).stderr) == [2, 3]
    assert index_of(folder)[:2] == index_of(SAMPLES / "version1-dataset")
    assert [row["outcome"] for row in index_of(folder)] == ["solved", "invalid"] * 2
    assert plans_of(folder).items() >= plans_of(SAMPLES / "version1-dataset").items()
    assert sorted(path.name for path in folder.glob("plans/*.npz")) == ["000000.amp.npz", "000002.amp.npz"]


@pytest.mark.parametrize(("dynamics", "status"), [('<dynamics damping="3"/>', 0), ("", 2)])
def test_another_hash_of_the_first_release_passes_only_where_its_reading_differed(
    cli, tmp_path, dynamics, status
):
    files = shutil.copytree(SAMPLES.parents[1] / "examples" / "drawer", tmp_path / "files")
    urdf = re.sub(r"<dynamics[^>]*>", "", (files / "drawer.urdf").read_text())
    (files / "drawer.urdf").write_text(urdf.replace("<limit", dynamics + "<limit"))
    command = ["dataset", files / "drawer.yaml", "-o", tmp_path / "drawers", "--workers", "1", "--seeds"]
    assert cli(*command, "0").status == 0
    path = tmp_path / "drawers" / "dataset.json"
    settings = json.loads(path.read_text())
    del settings["scene_reader"]
    path.write_text(json.dumps(settings | {"scene_hash": "0" * 64}))
    assert cli(*command, "0-1").status == status
    assert len(index_of(path.parent)) == (1 if status else 2)
    (files / "drawer.yaml").write_text((files / "drawer.yaml").read_text() + "friction: 0.9\n")
    assert "files have changed" in cli(*command, "0-1").stderr


def test_scenes_have_the_hashes_that_the_first_release_gave_them():
    released = json.loads((SAMPLES / "version1-scene-hashes.json").read_text())
    robots = parse_variations(["robot=anymal-c-arm,b1-z1"])
    assert {name: Sweep(name, None, {}, robots, [0]).survey.fingerprint for name in released} == released


def test_the_manuals_example_reads_a_dataset(reference, tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "datasets.md").read_text(encoding="utf-8")
    (tmp_path / "doors").symlink_to(reference)
    example = manual.split("```python")[1].split("```")[0]
    with running("-c", example, cwd=tmp_path, stdout=subprocess.PIPE) as script:
        assert [line.split()[0] for line in script.stdout] == ["left", "right"] * 3
