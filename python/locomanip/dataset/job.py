"""One job, to a worker and back. A worker reads and writes none of the user's files.

Each worker gets the sweep's setup once. A job's request is then only its seed and parameters: the worker
resolves the scene, plans and exports, so that the command has little to do for a job.
"""

from __future__ import annotations

import io
import json
import os
import tempfile
import time
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from locomanip import _core
from locomanip.dataset.meshes import mesh_paths, pack_meshes, with_local_meshes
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


def make_setup(sweep: Sweep, time_limit: float, solver: str, exports: Exports) -> str:
    """Raises InputError if the scenario refuses a listed value or an end of a range."""
    paths = sweep.survey.mesh_paths
    fits = sum(map(os.path.getsize, paths)) <= MAX_SETUP_MESH_BYTES
    return json.dumps(
        {
            "release": _release(),
            "scenario": sweep.scenario,
            "robot": sweep.robot,
            "overrides": sweep.overrides,
            "snapshot": sweep.snapshot.contents,
            "meshes": pack_meshes(paths) if fits else {},
            "options": {"time_limit": time_limit, "solver": solver},
            "exports": exports,
        }
    )


def make_request(job: Job, scenario: Scenario | None = None) -> str:
    """The scenario is for a job that a worker could not resolve."""
    request: dict[str, object] = {"seed": job.seed, "parameters": job.parameters}
    if scenario is not None:
        request |= {"scene": scenario.resolved, "meshes": pack_meshes(mesh_paths(scenario.resolved))}
    return json.dumps(request)


def answer(setup_text: str, request_text: str) -> bytes:
    """The bytes of a Reply."""
    setup = _parsed(setup_text)
    if setup["release"] != _release():
        return failure(REFUSED, f"a worker has locomanip {_release()}, not {setup['release']}").to_bytes()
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
    if "scene" in request:
        return _plan(setup, request["seed"], request["scene"], request["meshes"])
    overrides = {**setup["overrides"], **request["parameters"]}
    try:
        scene = Snapshot(setup["snapshot"]).load(setup["scenario"], setup["robot"], overrides).resolved
    except InputError as error:  # Only the command, which has the files, can tell that a scene is invalid.
        return failure(UNRESOLVED, str(error))
    if not mesh_paths(scene) <= setup["meshes"].keys():
        return failure(UNRESOLVED, "the setup lacks a mesh")
    return _plan(setup, request["seed"], scene, setup["meshes"])


def _plan(setup: Mapping[str, Any], seed: int, scene: SceneRecord, meshes: Mapping[str, str]) -> Reply:
    with tempfile.TemporaryDirectory(prefix="locomanip-") as folder:
        local = with_local_meshes(scene, meshes, Path(folder))
        found = plan(Scenario(local), seed=seed, threads=1, **setup["options"])
    info = {key: found.info[key] for key in _REPEATABLE_INFO}
    stored = Plan(_core.Scene.from_json(to_json(scene)), found.motion, info, scene.get("earlier_goals", ()))
    files = {".plan": stored.to_bytes()}
    for layout in setup["exports"]:
        writer(stored, ".npz", None, layout)(file := io.BytesIO())
        files[export_suffix(layout)] = file.getvalue()
    return Reply({"outcome": SOLVED, "duration": found.duration, **_statistics(found.info)}, files)


def _statistics(info: Mapping[str, Any]) -> dict[str, object]:
    return {key: info.get(key) for key in ("cost", "extensions", "planning_time")}
