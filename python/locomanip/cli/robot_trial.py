"""Tries a new robot file: the robot must stand, go a metre and stand again in the simulator."""

from __future__ import annotations

from importlib.util import find_spec

from locomanip.errors import InputError
from locomanip.planner import NoPlanFound, plan
from locomanip.scene import load_scenario

_TIME_LIMIT = 30.0  # s
# Every scenario has an object; this one is out of the way.
_WALK = {"object": {"kind": "door"}, "start.x": -5.0, "goal": {"base": [-4.0, 0.0]}, "sampling": {}}


def try_robot(path: str) -> tuple[bool | None, str]:
    """Whether it did so, or None if that cannot be told, and what happened."""
    try:
        scenario = load_scenario("door-push", robot=path, overrides=_WALK)
        gait = "walk" if scenario.resolved["gait"]["name"] == "walk" else "trot"
        walk = plan(scenario, time_limit=_TIME_LIMIT)
    except InputError as error:
        return False, f"It cannot stand as the file has it: {error}"
    except NoPlanFound as error:
        return False, f"It cannot {gait} a metre: {error}"
    if find_spec("mujoco") is None:
        return None, f"A {gait} was planned. To simulate it too, install the 'sim' extra."
    from locomanip.sim import simulate

    run = simulate(walk)
    if run.success:
        return True, f"In the simulator it stands, and {gait}s a metre."
    cause = f"falls after {run.time[-1]:.1f} s" if run.fell else f"stops short: {run.fault or 'off its goal'}"
    return False, f"In the simulator it {cause}. Check the file's masses, limits and standing pose."
