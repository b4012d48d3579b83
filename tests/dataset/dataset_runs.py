import csv
import re
import subprocess
import sys
from contextlib import contextmanager

PATIENCE = 120  # s

# A step towards the door is a real search that takes a tenth of a second.
SWEEP = ["--set", "goal.base=[0.3, 0]", "--seeds", "0-2"]
SWEEP += ["--vary", "start.y=-0.1:0.1", "--vary", "object.hinge=left,right"]


def arguments(folder, *more):
    return ["dataset", "door-push", "-o", str(folder), *SWEEP, *more]


@contextmanager
def running(*command, **options):
    with subprocess.Popen([sys.executable, *map(str, command)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def started(folder, *more):
    return running("-m", "locomanip", *arguments(folder, *more), stderr=subprocess.PIPE)


def index_of(folder):
    with open(folder / "index.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def plans_of(folder):
    return {path.name: path.read_bytes() for path in (folder / "plans").iterdir()}


def jobs_in(progress):
    return sorted(int(job) for job in re.findall(r"^\[\d+/\d+\] job (\d+)", progress, re.MULTILINE))


def assert_same_dataset(folder, reference):
    def untimed(rows):
        return [{key: value for key, value in row.items() if not key.endswith("_time")} for row in rows]

    assert untimed(index_of(folder)) == untimed(index_of(reference))
    assert plans_of(folder) == plans_of(reference)
