"""A controller joined to a robot: over UDP in real time, or to the simulator in lock step."""

from __future__ import annotations

import cmath
import time
from abc import ABC, abstractmethod

import numpy as np
from typing_extensions import Self

from locomanip import _core
from locomanip.control import PERIOD, ControlMode, as_input_error
from locomanip.mission.attempt import Attempt
from locomanip.mission.settings import MissionSettings
from locomanip.plans.file import Plan
from locomanip.plans.trajectory import Floats
from locomanip.scene import Scenario, package_dirs

_SILENCE = 2.0  # s without a datagram, after which the robot counts as gone
_STOPPING_TIME = 2.0  # s, that a robot is given to stand before its commands end
_POLL = 0.02  # s


class Robot(ABC):
    """A robot under control, for one task. At the end of a `with` block it lets go, and commands cease."""

    def __init__(self, scenario: Scenario, in_real_time: bool, settings: MissionSettings | None) -> None:
        self.scenario = scenario
        self.settings = settings or MissionSettings()
        chosen = _core.ControllerSettings()
        chosen.supervised, chosen.threaded, chosen.real_time = True, in_real_time, in_real_time
        for name in ("detect_contacts", "observe_forces", "follow_object", "may_step"):
            setattr(chosen, name, getattr(self.settings, name))
        chosen.doubtful_joint = 0 if scenario.other_way else -1
        with as_input_error():
            self._scene = _core.Scene.from_json(scenario.to_json())
            self._scene.package_dirs = package_dirs()
            self.model = _core.Model(self._scene)
            self.controller = _core.Controller(self._scene, chosen)

    @abstractmethod
    def wait(self, seconds: float) -> bool:
        """Lets that much of the robot's time pass. False once the robot is gone."""

    def believe(self, other: Scenario, known: _core.Snapshot) -> None:
        """Goes over to another model of the object, placed so that what is held stays where it is."""
        scene = _core.Scene.from_json(other.to_json())
        name = other.resolved["object"]["contacts"][max(*known.contacts, 1) - 1]["name"]
        old, new = (complex(*_core.key_frame(each, name).position[:2]) for each in (self._scene, scene))
        x, y, yaw = known.placement
        origin = complex(x, y) + cmath.rect(1, yaw) * (old - new)
        self.controller.believe(scene, np.array([origin.real, origin.imag, yaw]), known.object_positions)
        self.scenario, self._scene = other, scene

    def delay_of(self, attempt: Attempt) -> float:
        """The robot's time that must pass before a search's result counts, where it does not by itself."""
        return 0.0

    def truth(self) -> tuple[Floats, Floats] | None:
        """A simulator's base pose and object positions."""
        return None

    def show(self, plan: Plan) -> None:
        """Tells those who watch the robot of the plan that it has begun."""
        return

    def stand_by(self) -> None:
        """Keeps a real robot standing until it falls silent."""
        return

    def close(self) -> None:
        return

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class UdpLink(Robot):
    """The robot that sends the first sensor or state datagram to this port. Port 0 takes a free one."""

    def __init__(
        self,
        scenario: Scenario,
        port: int,
        address: str = "127.0.0.1",
        *,
        settings: MissionSettings | None = None,
    ) -> None:
        super().__init__(scenario, True, settings)
        with as_input_error():
            socket = _core.UdpRobot(self._scene, port, address)
        self.punctuality = socket.punctuality()
        self.port = socket.port()
        self._thread = _core.ControlThread(self.controller, socket)

    @property
    def is_real_time(self) -> bool:
        """Whether the system has given the control thread a real-time priority and locked memory."""
        return self._thread.is_real_time()

    @property
    def refusal(self) -> str:
        """What the system has refused the control thread, and how to allow it."""
        return self._thread.refusal()

    def wait(self, seconds: float) -> bool:
        time.sleep(seconds)
        return self._thread.silence() < _SILENCE

    def stand_by(self) -> None:
        while self.wait(_POLL):
            pass

    def close(self) -> None:
        try:
            self.controller.stop()
            deadline = time.monotonic() + _STOPPING_TIME
            while self.wait(_POLL) and time.monotonic() < deadline:
                known = self.controller.snapshot()
                if known.status.mode == ControlMode.WAITING or (known.is_ready and max(known.contacts) <= 0):
                    break
        finally:
            self._thread.close()


class SimulatorLink(Robot):
    """A simulated robot with raw sensors, in a world that `seed` draws unlike its model.

    The simulation stands still during a search, and is then charged the time that it took, or `search_time`
    seconds, which makes a run repeatable. A door whose way is unknown is pulled for an odd seed.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        seed: int = 0,
        mishap: str = "none",
        exact: bool = False,
        search_time: float | None = None,
        settings: MissionSettings | None = None,
    ) -> None:
        from locomanip.sim.world import draw_world

        super().__init__(scenario, False, settings)
        truth = scenario.other_way if scenario.other_way and seed % 2 else scenario
        self.world = draw_world(truth, seed, mishap=mishap, exact=exact)
        self._search_time = search_time
        self._has_taken_over = False

    def wait(self, seconds: float) -> bool:
        controller, world = self.controller, self.world
        for _ in range(round(seconds / PERIOD)):
            command = controller.sense(_core.SensorReading(*world.readings()))
            for sighted in world.sightings() if self.settings.use_sightings else ():
                controller.see(_core.Sighting(*sighted))
            self._has_taken_over = self._has_taken_over or controller.status().mode != ControlMode.WAITING
            if self._has_taken_over:
                world.step(command)
            else:
                world.hold()
        return not world.fell

    def delay_of(self, attempt: Attempt) -> float:
        elapsed = attempt.join()
        return elapsed if self._search_time is None else self._search_time

    def truth(self) -> tuple[Floats, Floats]:
        return self.world.scene_base_pose, self.world.object_positions
