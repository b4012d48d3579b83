"""The whole tasks that docs/unitree.md and docs/ros2.md report, which take too long for every test run."""

import argparse
import tempfile
from pathlib import Path

from rigs import LOCOMANIP, PATIENT, SPLAYED, rig


def report(name, result):
    misses = [mark["goal_miss"] for line, mark in result["marks"].items() if " done:" in line]
    figures = {key: result.get(key) for key in ("status", "height", "commands", "bad_checksums")}
    print(name, "tolerances from the goal:", misses, figures, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--doors", type=int, default=3, help="trials over ROS 2 (3)")
    parser.add_argument("--boxes", type=int, default=10, help="trials over Unitree's link (10)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, rig() as trial:
        options = [*PATIENT, "--go", "-o", Path(folder) / "task.run"]
        common = {"cues": [["done:", 0.5, "stop"]], "longest": 90}
        command = [LOCOMANIP, "run", "door-push", "--set", "object.latch=true", "--ros2", *options]
        door = {"scenario": "door-push", "robot": "anymal-c-arm", "overrides": {"object.latch": True}}
        for seed in range(args.doors):
            seeded = [*command, "--seed", str(seed)]
            report(f"door {seed}", trial(ends=["ros2"], command=seeded, seed=seed, **door, **common))
        command = [LOCOMANIP, "run", "box-feet", "--robot", "go2", "--unitree", "lo", *options]
        box = {"scenario": "box-feet", "robot": "go2", "lying": SPLAYED, "vendor": "normal", "arm": []}
        for seed in range(args.boxes):
            seeded = [*command, "--seed", str(seed)]
            report(f"box {seed}", trial(ends=["unitree", "ros2"], command=seeded, seed=seed, **box, **common))


if __name__ == "__main__":
    main()
