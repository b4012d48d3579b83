"""A dataset's folder. A job is done once its row is in the journal; its files are written before that."""

from __future__ import annotations

import csv
import json
import sqlite3
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from locomanip.dataset.job import Exports, export_suffix
from locomanip.dataset.kinds import PLANS, RUNS
from locomanip.dataset.reply import Reply
from locomanip.dataset.sweep import Job, Range, Sweep
from locomanip.errors import InputError
from locomanip.files import read_bytes, replacing, write_atomically
from locomanip.plans.file import Plan
from locomanip.scene.warning import warn
from locomanip.strict_json import to_json

_FORMAT = "locomanip-dataset"
_SCENE_READER = 2  # The first did not split meshes, and ignored what a URDF states of its joints' physics.
_MAX_SETTINGS_BYTES = 16 * 2**20
_DRAFTS = ".*.partial*"  # what `replacing` leaves behind when the process is killed
_INDEX_TIME_SHARE = 0.02  # of the run, at most, goes into keeping the index current
_MUST_MATCH = {
    "vary": "other --vary options",
    "mishaps": "another --mishap",
    "exact": "another --exact",
    "solver": "another --solver",
    "scene_hash": "another scenario, robot or --set, or their files have changed",
}


class Store:
    def __init__(self, folder: Path, sweep: Sweep, solver: str, exports: Exports) -> None:
        """Makes the folder, or takes up the one that an earlier run of this sweep left."""
        self.folder, self.index = folder, folder / "index.csv"
        self._kind, self._files = sweep.kind, folder / sweep.kind.folder
        self._columns = ["job", "seed", *sweep.variations, *sweep.kind.columns]
        self._exports = exports
        self._next_index = 0.0
        settings, settings_path = _settings(sweep, solver), folder / "dataset.json"
        with self._blamed():
            is_outdated = _check_settings(settings_path, settings, sweep)
            folder.mkdir(parents=True, exist_ok=True)
            self._journal = sqlite3.connect(folder / "journal.sqlite", timeout=0, isolation_level=None)
            try:  # The lock is held until the journal is closed or the process ends.
                self._journal.executescript(
                    "PRAGMA locking_mode = EXCLUSIVE;"
                    # No commit waits for the disk. A power cut may lose the last rows, which are done again.
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN EXCLUSIVE;"
                    "CREATE TABLE IF NOT EXISTS jobs (job INTEGER PRIMARY KEY, row TEXT NOT NULL); COMMIT;"
                )
            except sqlite3.Error:
                self._journal.close()
                raise
            if is_outdated or not settings_path.exists():
                write_atomically(settings_path, to_json(settings, indent=2) + "\n")
            self._files.mkdir(exist_ok=True)
            for draft in [*folder.glob(_DRAFTS), *self._files.glob(_DRAFTS)]:
                draft.unlink()

    def take_up(self, job: Job) -> str | None:
        """The outcome of a job that is done, after writing any export that it lacks."""
        with self._blamed():
            found = self._journal.execute("SELECT row FROM jobs WHERE job = ?", [job.number]).fetchone()
        outcome = None if found is None else str(json.loads(found[0])["outcome"])
        if outcome in self._kind.kept:
            if not all(self._path(job, f".{file}").is_file() for file in self._kind.files):
                return None
            self._export(job)
        return outcome

    def record(self, done: Sequence[tuple[Job, Reply]]) -> None:
        if not done:
            return
        rows = []
        for job, reply in done:
            row = {"job": job.number, "seed": job.seed, **job.parameters}
            row |= {"mishap": job.mishap, **reply.row} if job.mishap else reply.row
            if reply.outcome in self._kind.kept:
                for suffix in (
                    *(f".{file}" for file in self._kind.files),
                    *map(export_suffix, self._exports),
                ):
                    write_atomically(self._path(job, suffix), bytes(reply.files[suffix]))
                row |= {file: f"{self._kind.folder}/{job.number:06d}.{file}" for file in self._kind.files}
            rows.append((job.number, to_json(row)))
        with self._blamed(), self._journal:
            self._journal.execute("BEGIN")
            self._journal.executemany("INSERT OR REPLACE INTO jobs VALUES (?, ?)", rows)
        if (started := time.monotonic()) >= self._next_index:
            self.write_index()
            self._next_index = started + (time.monotonic() - started) / _INDEX_TIME_SHARE

    def write_index(self) -> None:
        with replacing(self.index) as draft, open(draft, "w", encoding="utf-8", newline="") as file:
            table = csv.writer(file)
            table.writerow(map(_cell, self._columns))
            table.writerows([_cell(row.get(column)) for column in self._columns] for row in self._rows())

    def totals(self) -> dict[str, float]:
        """Over the whole folder: the jobs by outcome, and the processor time that they took."""
        counts, cpu_time = Counter(dict.fromkeys(self._kind.kept + self._kind.failures, 0)), 0.0
        for row in self._rows():
            counts[row["outcome"]] += 1
            cpu_time += row.get("cpu_time", 0.0)
        return {"jobs": counts.total(), **counts, "cpu_time": cpu_time}

    def close(self) -> None:
        self._journal.close()

    def _rows(self) -> Iterator[dict[str, Any]]:
        with self._blamed():
            for (text,) in self._journal.execute("SELECT row FROM jobs ORDER BY job"):
                yield json.loads(text)

    def _path(self, job: Job, suffix: str) -> Path:
        return self._files / f"{job.number:06d}{suffix}"

    def _export(self, job: Job) -> None:
        for layout in self._exports:
            if not (arrays := self._path(job, export_suffix(layout))).exists():
                Plan.load(self._path(job, f".{self._kind.files[0]}")).export(arrays, layout=layout)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.folder}: cannot keep a dataset there: {error.strerror}") from None
        except sqlite3.Error as error:
            if str(error) == "database is locked":  # Python 3.10 has no error codes
                raise InputError(f"{self.folder}: another run is writing this dataset") from None
            raise InputError(f"{self.folder / 'journal.sqlite'}: {error}") from None


def _settings(sweep: Sweep, solver: str) -> dict[str, object]:
    vary = [
        {"key": key, **({"range": [v.low, v.high]} if isinstance(v, Range) else {"values": v})}
        for key, v in sweep.variations.items()
    ]
    return {
        "format": _FORMAT,
        "version": sweep.kind.version,
        "scenario": sweep.scenario,
        "robot": sweep.robot,
        "set": sweep.overrides,
        "vary": vary,
        "solver": solver,
        "scene_hash": sweep.survey.fingerprint,
        "scene_reader": _SCENE_READER,
        **(sweep.simulation._asdict() if sweep.simulation else {}),
    }


def _check_settings(path: Path, wanted: Mapping[str, object], sweep: Sweep) -> bool:
    """Returns whether the stored hash is to be replaced."""
    folder = path.parent
    if not path.exists():
        names = [entry.name for entry in folder.iterdir()] if folder.exists() else []
        if any(not name.startswith((".", "journal.sqlite")) for name in names):
            raise InputError(f"{folder}: it is not empty and holds no dataset; choose another folder")
        return False
    try:
        stored = json.loads(read_bytes(path, _MAX_SETTINGS_BYTES))
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != _FORMAT:
        raise InputError(f"{path}: damaged, or not of a locomanip dataset")
    if (version := stored.get("version")) not in (PLANS.version, RUNS.version):
        raise InputError(
            f"{path}: version {version}; this release reads versions {PLANS.version} and {RUNS.version}"
        )
    if version != wanted["version"]:
        content = "runs, made with" if version == RUNS.version else "plans, made without"
        raise InputError(f"{folder}: this dataset holds {content} --sim; choose another folder")
    is_outdated = _was_read_otherwise(stored, wanted, sweep)
    for key, difference in _MUST_MATCH.items():
        if stored.get(key) != wanted.get(key) and not (key == "scene_hash" and is_outdated):
            raise InputError(f"{folder}: this dataset was made with {difference}; see {path.name} there")
    if is_outdated:
        warn(
            f"{folder}: an earlier release, which read meshes and joints' physics otherwise, began this "
            "dataset. It is resumed, though whether its files have changed since cannot be checked"
        )
    return is_outdated


def _was_read_otherwise(stored: Mapping[str, object], wanted: Mapping[str, object], sweep: Sweep) -> bool:
    """Whether the same files would have had another hash when the dataset was begun."""
    return (
        "scene_reader" not in stored
        and stored.get("scene_hash") != wanted["scene_hash"]
        and all(stored.get(key) == wanted[key] for key in ("scenario", "robot", "set"))
        and (bool(sweep.survey.mesh_paths) or sweep.snapshot.may_state_joint_physics())
    )


def _cell(value: object) -> object:
    """Text is one line that a spreadsheet takes for no formula, even where it splits at semicolons."""
    if value is None or isinstance(value, int | float):
        return value
    text = " ".join((value if isinstance(value, str) else to_json(value)).replace(";", ",").split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
