"""Real robots over DDS, which move only when their operator says so."""

from __future__ import annotations

import contextlib
import json
import time
from collections.abc import Mapping

from locomanip import _core
from locomanip.control import as_input_error
from locomanip.errors import InputError
from locomanip.mission.links import Robot
from locomanip.mission.log import RobotLost
from locomanip.mission.settings import MissionSettings
from locomanip.plans.file import Plan
from locomanip.scene import Scenario

_POLL = 0.02  # s
_BEFORE_WORK = _core.Phase.CHECKING, _core.Phase.READY, _core.Phase.RELEASING, _core.Phase.GETTING_UP


class DdsLink(Robot):
    """A robot on ROS 2's topics, or with `unitree`, Unitree's robot on that network interface.

    It is checked, waits for a go unless `go` gives it, and gets up. At the end of a `with` block it lies
    down. `console` prints what happens and takes the terminal's keys. The other arguments are `run`'s flags.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        unitree: str | None = None,
        go: bool = False,
        dry_run: bool = False,
        topics: Mapping[str, str] | None = None,
        domain: int | None = None,
        patience: float = 0.0,
        console: bool = True,
        settings: MissionSettings | None = None,
    ) -> None:
        if unitree == "":
            raise InputError("unitree: name the network interface that the robot is on, such as eth0")
        super().__init__(scenario, True, settings)
        robot = json.dumps(scenario.resolved["robot"])
        with as_input_error():
            self._link = _core.connect_dds(
                self._scene, unitree or "", robot, domain, dict(topics or {}), patience
            )
            self._attendant = _core.Attendant(self._scene, self.controller, self._link, go, dry_run)
        self._patience = patience
        self.punctuality = self._link.punctuality()
        self._console = _core.Console(self._attendant, self._link) if console else None
        self._thread = _core.ControlThread(self.controller, self._attendant)
        self.refusal = self._thread.refusal()

    @property
    def failure(self) -> str:
        """What has gone wrong with the robot or the link, and ends the run. Empty if nothing has."""
        return self._attendant.failure()

    @property
    def is_working(self) -> bool:
        """Whether the robot is up, and its operator has not stopped it."""
        return self._attendant.phase() == _core.Phase.WORKING

    @property
    def has_passed(self) -> bool:
        """Whether the last checks before the start found nothing."""
        return self._attendant.has_passed()

    def wait_for_start(self) -> bool:
        """Until the robot is up. False if it is refused or stopped before that, or after a dry run."""
        while self._attendant.phase() in _BEFORE_WORK:
            time.sleep(_POLL)
        return self.is_working

    def wait(self, seconds: float) -> bool:
        """The operator's stop raises KeyboardInterrupt, as Ctrl-C does."""
        due, deadline = self.controller.snapshot().time + seconds, time.monotonic() + self._patience
        time.sleep(seconds)
        while self.is_working and time.monotonic() < deadline and self.controller.snapshot().time < due:
            time.sleep(_POLL / 4)  # for a simulator that is slower than the clock
        self._link.show_placement(self.controller.snapshot().placement)
        if self._attendant.phase() in (*_BEFORE_WORK, _core.Phase.WORKING):
            return True
        raise RobotLost(self.failure) if self.failure else KeyboardInterrupt

    def show(self, plan: Plan) -> None:
        self._link.show_plan(plan.motion)

    def stand_by(self) -> None:
        """Until the operator has laid the robot down, or it is gone."""
        while self._attendant.phase() != _core.Phase.OVER:
            time.sleep(_POLL)

    def close(self) -> None:
        self._attendant.leave()
        while self._attendant.phase() != _core.Phase.OVER:
            with contextlib.suppress(KeyboardInterrupt):  # a second Ctrl-C must not drop the robot
                self.stand_by()
        self._thread.close()
        if self._console:
            self._console.close()
