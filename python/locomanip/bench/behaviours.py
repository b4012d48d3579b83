"""How often the behaviours that the paper reports come out of the constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import pairwise

from locomanip.bench.runner import Settings
from locomanip.bench.table import Column, Table
from locomanip.bench.trials import outcomes
from locomanip.plans.file import Plan
from locomanip.plans.schedule import ContactPhase
from locomanip.scene import Scenario, load_scenario

Schedule = Sequence[ContactPhase]


@dataclass(frozen=True)
class Behaviour:
    claim: str
    scenario: str
    shows: Callable[[Schedule], bool]
    overrides: Mapping[str, object] = field(default_factory=dict)
    handle_only: bool = False  # to ask whether the handle is enough, the surfaces are taken away

    def load(self, robot: str | None = None) -> Scenario:
        scenario = load_scenario(self.scenario, robot=robot, overrides=self.overrides)
        if not self.handle_only:
            return scenario
        resolved = deepcopy(scenario.resolved)
        resolved["object"]["contacts"] = [c for c in resolved["object"]["contacts"] if c["prehensile"]]
        return Scenario(resolved)


def _is_foot(phase: ContactPhase) -> bool:
    return "foot" in phase.limb


def _once(schedule: Schedule) -> bool:
    return len(schedule) == 1


def _handle_then_back_face(schedule: Schedule) -> bool:
    return schedule[0].contact == "handle" and schedule[-1].contact == "back face"


def _foot_holds_while_arm_moves(schedule: Schedule) -> bool:
    arm = [phase for phase in schedule if not _is_foot(phase)]
    return any(
        before.contact == "handle" != after.contact and foot.start <= before.end and after.start <= foot.end
        for before, after in pairwise(arm)
        for foot in filter(_is_foot, schedule)
    )


# At the usual height, a gripper that keeps the handle ends up in the floor, whatever its joints allow.
_UNLIMITED = {"rules.joint_limits": False, "rules.self_collision": False, "object.hinge_height": 0.45}
_NO_SPRING = {"object.resistance.recoil": 0}
BEHAVIOURS = (
    Behaviour("the handle, then the back face", "dishwasher-open", _handle_then_back_face),
    Behaviour(
        "raised and without limits, one grasp is enough",
        "dishwasher-open",
        _once,
        _UNLIMITED,
        handle_only=True,
    ),
    Behaviour("starts with a foot", "dishwasher-close", lambda schedule: _is_foot(schedule[0])),
    Behaviour("one push", "valve-push", _once),
    Behaviour("one grasp needs a regrasp", "valve-push", lambda s: len(s) > 1, {"object.grasps": 1}),
    Behaviour("several of the five grasps", "valve-regrasp", lambda s: len({p.contact for p in s}) > 1),
    Behaviour(
        "a small box is walked around",
        "box-arm",
        lambda schedule: not schedule,
        {"object.size": [0.2, 0.2, 0.3], "object.start.y": -0.3},
    ),
    Behaviour("the arm pushes", "box-arm", lambda schedule: not all(map(_is_foot, schedule))),
    Behaviour("only feet push", "box-feet", lambda schedule: bool(schedule) and all(map(_is_foot, schedule))),
    Behaviour("a foot holds while the arm moves", "door-pull", _foot_holds_while_arm_moves),
    Behaviour("a foot holds while the arm moves", "door-slide", _foot_holds_while_arm_moves),
    *(
        Behaviour("without the spring, one grasp is enough", door, _once, _NO_SPRING, handle_only=True)
        for door in ("door-push", "door-pull", "door-slide")
    ),
)


def behaviour_study(settings: Settings) -> Table:
    rows = []
    for behaviour in BEHAVIOURS:
        results = outcomes(behaviour.load(settings.robot), settings)
        schedules = [result.schedule for result in results if isinstance(result, Plan)]
        orders = Counter(", ".join(f"{p.limb}: {p.contact}" for p in schedule) for schedule in schedules)
        rows.append(
            {
                "scenario": behaviour.scenario,
                "behaviour": behaviour.claim,
                "shown": sum(map(behaviour.shows, schedules)),
                "solved": len(schedules),
                "seeds": len(settings.seeds),
                "schedules": dict(orders.most_common()),
            }
        )
    columns = (
        Column("scenario", "scenario"),
        Column("behaviour", "behaviour"),
        Column("shown", "shown", "d"),
        Column("solved", "solved", "d"),
        Column("seeds", "of", "d"),
    )
    return Table("behaviours", "The paper's behaviours, in first plans", columns, rows)
