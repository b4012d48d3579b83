"""One job, to a worker and back. A worker reads and writes none of the user's files.

Each worker gets the sweep's setup once. A job's request is then only its seed and parameters: the worker
resolves the scene, plans or runs, and exports, so that the command has little to do for a job.
"""

from __future__ import annotations

import io
import json
import os
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from locomanip import _core
from locomanip.dataset.meshes import mesh_paths, pack_meshes, unpack_meshes, with_mesh_paths
from locomanip.dataset.reply import CRASHED, INVALID, NO_PLAN, REFUSED, SOLVED, UNRESOLVED, Reply, failure
from locomanip.dataset.snapshot import Snapshot
from locomanip.dataset.sweep import Job, Sweep
from locomanip.errors import InputError
from locomanip.export import writer
from locomanip.planner import NoPlanFound, plan
from locomanip.plans.file import Plan
from locomanip.scene import Scenario, package_dirs
from locomanip.scene.records import SceneRecord
from locomanip.strict_json import to_json

MAX_SETUP_MESH_BYTES = 64 * 2**20  # beyond this, each job carries its own scene and meshes

# Timings go to the index only, so that a job's plan file is the same in every run.
_REPEATABLE_INFO = ("seed", "cost", "extensions", "tree")

Exports = Sequence[str | None]  # a layout's name, or None for the plain .npz


def check_solver(scenario: Scenario, solver: str) -> None:
    """Raises InputError if this build or processor lacks the solver, which would fail every job."""
    try:
        scene = _core.Scene.from_json(scenario.to_json())
        scene.package_dirs = package_dirs()
        _core.SegmentPlanner(_core.Model(scene), solver)
    except ValueError as error:
        raise InputError(str(error)) from None


def export_suffix(layout: str | None) -> str:
    return ".npz" if layout is None else f".{layout}.npz"


def make_setup(sweep: Sweep, time_limit: float | None, solver: str, exports: Exports) -> str:
    """Raises InputError if the scenario refuses a listed value or an end of a range."""
    paths = sweep.survey.mesh_paths
    fits = sum(map(os.path.getsize, paths)) <= MAX_SETUP_MESH_BYTES
    option = {"exact": sweep.simulation.exact} if sweep.simulation else {"solver": solver}
    return json.dumps(
        {
            "release": _release(),
            "scenario": sweep.scenario,
            "robot": sweep.robot,
            "overrides": sweep.overrides,
            "snapshot": sweep.snapshot.contents,
            "meshes": pack_meshes(paths) if fits else {},
            "options": {"time_limit": time_limit, **option},
            "exports": exports,
        }
    )


def make_request(job: Job, scenario: Scenario | None = None) -> str:
    """The scenario is for a job that a worker could not resolve."""
    request: dict[str, object] = {"seed": job.seed, "parameters": job.parameters}
    if job.mishap is not None:
        request["mishap"] = job.mishap
    if scenario is not None:
        request |= {"scenes": _ways(scenario), "meshes": pack_meshes(mesh_paths(scenario.resolved))}
    return json.dumps(request)


def answer(setup_text: str, request_text: str) -> bytes:
    """The bytes of a Reply."""
    setup = _parsed(setup_text)
    if setup["release"] != _release():
        return failure(REFUSED, f"a worker has locomanip {_release()}, not {setup['release']}").to_bytes()
    if "exact" in setup["options"] and find_spec("mujoco") is None:
        return failure(REFUSED, "a worker lacks MuJoCo: install locomanip's 'sim' extra there").to_bytes()
    started = time.process_time()
    try:
        reply = _do(setup, json.loads(request_text))
    except NoPlanFound as error:
        reply = Reply({"outcome": NO_PLAN, "reason": str(error), **_statistics(error.info)})
    except InputError as error:
        reply = failure(INVALID, str(error))
    except Exception as error:  # One job's fault must not end thousands of others.
        reply = failure(CRASHED, f"{type(error).__name__}: {error}")
    return Reply({**reply.row, "cpu_time": time.process_time() - started}, reply.files).to_bytes()


@cache
def _release() -> str:
    return version("locomanip")


@lru_cache(maxsize=1)
def _parsed(setup: str) -> Any:
    return json.loads(setup)


def _do(setup: Mapping[str, Any], request: Mapping[str, Any]) -> Reply:
    scenes, meshes = request.get("scenes"), request.get("meshes", setup["meshes"])
    if scenes is None:
        overrides = {**setup["overrides"], **request["parameters"]}
        try:
            scenes = _ways(Snapshot(setup["snapshot"]).load(setup["scenario"], setup["robot"], overrides))
        except InputError as error:  # Only the command has the files, and can tell that a scene is invalid.
            return failure(UNRESOLVED, str(error))
        if not mesh_paths(scenes[0]) <= meshes.keys():
            return failure(UNRESOLVED, "the setup lacks a mesh")
    with tempfile.TemporaryDirectory(prefix="locomanip-") as folder:
        copies = unpack_meshes(scenes[0], meshes, Path(folder))
        first, *other = (with_mesh_paths(scene, copies) for scene in scenes)
        local = Scenario(first, Scenario(other[0]) if other else None)
        if "mishap" in request:
            return _run(setup, request, scenes, local, copies, Path(folder))
        found = plan(local, seed=request["seed"], threads=1, **setup["options"])
    row = {"outcome": SOLVED, "duration": found.duration, **_statistics(found.info)}
    return Reply(row, _files(setup, ".plan", _stored(scenes[0], found.motion, found.info)))


def _ways(scenario: Scenario) -> list[SceneRecord]:
    """Two for a door that opens an unknown way."""
    return [way.resolved for way in (scenario, scenario.other_way) if way]


def _run(
    setup: Mapping[str, Any],
    request: Mapping[str, Any],
    scenes: Sequence[SceneRecord],
    local: Scenario,
    copies: Mapping[str, str],
    folder: Path,
) -> Reply:
    """The files name the user's meshes, not the worker's `copies` in `folder`."""
    from locomanip.dataset.closed_loop import try_task

    trial = try_task(local, request["seed"], request["mishap"], setup["options"])
    originals = {copy: path for path, copy in copies.items()}
    plans = [_stored(with_mesh_paths(p.resolved, originals), p.motion, p.info) for p in trial.recording.plans]
    believed = with_mesh_paths(trial.recording.scene, originals)
    replace(trial.recording, scene=believed, plans=tuple(plans)).save(folder / "job.run")
    files = _files(setup, ".motion", _stored(scenes[trial.is_other_way], trial.motion, {}))
    return Reply(trial.row, files | {".run": (folder / "job.run").read_bytes()})


def _stored(scene: SceneRecord, motion: _core.Motion, info: Mapping[str, Any]) -> Plan:
    repeatable = {key: info[key] for key in _REPEATABLE_INFO if key in info}
    return Plan(_core.Scene.from_json(to_json(scene)), motion, repeatable, scene.get("earlier_goals", ()))


def _files(setup: Mapping[str, Any], suffix: str, motion: Plan) -> dict[str, bytes]:
    files = {suffix: motion.to_bytes()}
    for layout in setup["exports"]:
        writer(motion, ".npz", None, layout)(file := io.BytesIO())
        files[export_suffix(layout)] = file.getvalue()
    return files


def _statistics(info: Mapping[str, Any]) -> dict[str, object]:
    return {key: info.get(key) for key in ("cost", "extensions", "planning_time")}
