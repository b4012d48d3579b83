"""One job, as JSON text to a worker and back. A worker reads and writes none of the user's files."""

from __future__ import annotations

import base64
import copy
import json
import tempfile
import time
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from locomanip import _core
from locomanip.errors import InputError
from locomanip.files import read_bytes
from locomanip.planner import NoPlanFound, plan
from locomanip.plans.file import Plan
from locomanip.scene import Scenario, package_dirs
from locomanip.scene.records import SceneRecord
from locomanip.strict_json import to_json

MAX_MESH_BYTES = 256 * 2**20
OUTCOMES = SOLVED, NO_PLAN, INVALID, CRASHED = "solved", "no_plan", "invalid", "crashed"

_COLLISION_MESHES = "link/collision/geometry/mesh"
# Timings go to the index only, so that a job's plan file is the same in every run.
_REPEATABLE_INFO = ("seed", "cost", "extensions", "tree")


def check_solver(scenario: Scenario, solver: str) -> None:
    """Raises InputError if this build or processor lacks the solver, which would fail every job."""
    try:
        scene = _core.Scene.from_json(scenario.to_json())
        scene.package_dirs = package_dirs()
        _core.SegmentPlanner(_core.Model(scene), solver)
    except ValueError as error:
        raise InputError(str(error)) from None


def make_request(scenario: Scenario, seed: int, time_limit: float, solver: str) -> str:
    paths = {
        mesh.attrib["filename"]
        for holder, key in _urdfs(scenario.resolved)
        for mesh in ElementTree.fromstring(holder[key]).iterfind(_COLLISION_MESHES)
    }
    meshes = {
        path: base64.b64encode(read_bytes(path, MAX_MESH_BYTES)).decode()
        for path in sorted(paths)
        if not path.startswith("package://")  # those are installed with locomanip
    }
    options = {"seed": seed, "time_limit": time_limit, "solver": solver}
    return to_json(
        {"release": version("locomanip"), "scene": scenario.resolved, "meshes": meshes, "options": options}
    )


def answer(request_text: str) -> str:
    """Plans. The reply has an `outcome`, or a `refusal` if this worker can do none of the dataset's jobs."""
    request = json.loads(request_text)
    if request["release"] != version("locomanip"):
        return to_json(
            {"refusal": f"a worker has locomanip {version('locomanip')}, not {request['release']}"}
        )
    started = time.process_time()
    try:
        reply = _plan(request)
    except NoPlanFound as failure:
        reply = {"outcome": NO_PLAN, "reason": str(failure), **_statistics(failure.info)}
    except InputError as error:
        reply = {"outcome": INVALID, "reason": str(error)}
    except Exception as error:  # One job's fault must not end thousands of others.
        reply = {"outcome": CRASHED, "reason": f"{type(error).__name__}: {error}"}
    return to_json(reply | {"cpu_time": time.process_time() - started})


def _plan(request: Mapping[str, Any]) -> dict[str, object]:
    with tempfile.TemporaryDirectory(prefix="locomanip-") as folder:
        local = _with_local_meshes(request["scene"], request["meshes"], Path(folder))
        found = plan(Scenario(local), threads=1, **request["options"])
    scene = _core.Scene.from_json(to_json(request["scene"]))
    content = Plan(scene, found.motion, {key: found.info[key] for key in _REPEATABLE_INFO}).to_bytes()
    return {
        "outcome": SOLVED,
        "plan": content.decode(),
        "duration": found.duration,
        **_statistics(found.info),
    }


def _statistics(info: Mapping[str, Any]) -> dict[str, object]:
    return {key: info.get(key) for key in ("cost", "extensions", "planning_time")}


def _with_local_meshes(scene: SceneRecord, meshes: Mapping[str, str], folder: Path) -> SceneRecord:
    if not meshes:
        return scene
    copies = {path: folder / f"{index}{Path(path).suffix}" for index, path in enumerate(meshes)}
    for path, content in meshes.items():
        copies[path].write_bytes(base64.b64decode(content))
    local = copy.deepcopy(scene)
    for holder, key in _urdfs(local):
        urdf = ElementTree.fromstring(holder[key])
        for mesh in urdf.iterfind(_COLLISION_MESHES):
            path = mesh.attrib["filename"]
            mesh.set("filename", str(copies.get(path, path)))
        holder[key] = ElementTree.tostring(urdf, encoding="unicode")
    return local


def _urdfs(scene: SceneRecord) -> Iterator[tuple[Any, str]]:
    """Each record that holds a URDF, and its key."""
    yield from ((scene["robot"], "urdf"), (scene["object"], "urdf"), (scene, "world_urdf"))
