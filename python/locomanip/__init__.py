"""Multi-contact planning and control for legged robots with arms.

The names in `__all__` are the public interface. Each is imported on first use, for a quick start.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from locomanip.errors import InputError as InputError
    from locomanip.planner import NoPlanFound as NoPlanFound
    from locomanip.planner import Progress as Progress
    from locomanip.planner import plan as plan
    from locomanip.plans.file import Plan as Plan
    from locomanip.plans.schedule import ContactPhase as ContactPhase
    from locomanip.plans.state import State as State
    from locomanip.plans.trajectory import Trajectory as Trajectory
    from locomanip.plans.verification import Check as Check
    from locomanip.plans.verification import Verification as Verification
    from locomanip.scene import Scenario as Scenario
    from locomanip.scene import load_scenario as load_scenario
    from locomanip.scene.felt import Felt as Felt

_HOMES = {
    "Check": "plans.verification",
    "ContactPhase": "plans.schedule",
    "Felt": "scene.felt",
    "InputError": "errors",
    "NoPlanFound": "planner",
    "Plan": "plans.file",
    "Progress": "planner",
    "Scenario": "scene",
    "State": "plans.state",
    "Trajectory": "plans.trajectory",
    "Verification": "plans.verification",
    "load_scenario": "scene",
    "plan": "planner",
}

if not TYPE_CHECKING:  # type checkers go by the imports above, and so catch a misspelt name
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'locomanip' has no attribute '{name}'")
        return getattr(import_module(f"locomanip.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
