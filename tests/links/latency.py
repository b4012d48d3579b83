"""Measures the time from a state to its command, through a task during which the planner never rests.

The simulated robot is another process, and keeps the clock's time as well as it can.
"""

import argparse
import itertools
import json
import os
import sys
import threading
import time

from rigs import SPLAYED, rig

import locomanip
from locomanip.mission import DdsLink, UdpLink, carry_out
from locomanip.mission.attempt import Attempt

PORT = 6411
DOOR = {"scenario": "door-push", "robot": "anymal-c-arm"}
BOX = {"scenario": "box-feet", "robot": "go2"}
TRIALS = {
    "udp": DOOR | {"ends": ["udp"], "port": PORT},
    "ros2": DOOR | {"ends": ["ros2"]},
    "unitree": BOX | {"ends": ["unitree"], "lying": SPLAYED, "exact": True},
}


def search_until(is_over, robot, start, found):
    for seed in itertools.takewhile(lambda _: not is_over.is_set(), itertools.count()):
        attempt = Attempt(robot.scenario, start, robot.settings.search, seed, time_limit=10)
        attempt.join()
        found.append(attempt.plan is not None)


def control(link):
    """The controller's process: as `locomanip run`, with replans from the start on all cores beside it."""
    scenario = locomanip.load_scenario(TRIALS[link]["scenario"], robot=TRIALS[link]["robot"])
    start = locomanip.plan(scenario).state_at(0)
    interface = "lo" if link == "unitree" else None
    with UdpLink(scenario, PORT) if link == "udp" else DdsLink(scenario, unitree=interface, go=True) as robot:
        if link != "udp" and not robot.wait_for_start():
            raise SystemExit(robot.failure)
        clock, is_over, found = robot.punctuality, threading.Event(), []
        searches = threading.Thread(target=search_until, args=(is_over, robot, start, found))
        searches.start()
        began, before, missed = time.monotonic(), clock.answered_states(), clock.missed_periods()
        outcome = carry_out(robot).outcome
        states, seconds = clock.answered_states() - before, time.monotonic() - began
        # The histogram also holds the getting up. Counting its slow answers as the task's gives a bound.
        share = states / clock.answered_states()
        figures = {
            "outcome": outcome,
            "seconds": round(seconds, 1),
            "states_per_second": round(states / seconds),
            "missed_periods": clock.missed_periods() - missed,
            "replans": sum(found),
            "real_time": not robot.refusal,
        }
        for name, slower in {"median_ms": 0.5, "p99_ms": 0.01, "worst_ms": 0.0}.items():
            figures[name] = round(1e3 * clock.latency(1 - slower * share), 2)
        is_over.set()
    searches.join()
    print("figures:", json.dumps(figures))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--control", choices=TRIALS, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.control:
        return control(args.control)
    for link in args.links:
        load = os.getloadavg()[0]
        with rig() as trial:
            command = [sys.executable, __file__, "--control", link]
            result = trial(command=command, keeps_time=True, longest=120, **TRIALS[link])
        _, found, figures = result["log"].rpartition("figures: ")
        print(f"{link}, at a load of {load:.1f} before it:", figures if found else "failed", flush=True)


if __name__ == "__main__":
    main()
