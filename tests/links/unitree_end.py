"""The robot's side of Unitree's low-level interface, through Unitree's own SDK."""

import dataclasses
import functools
import json
import random

from unitree_sdk2py.comm.motion_switcher import motion_switcher_api as api
from unitree_sdk2py.core import channel
from unitree_sdk2py.core.channel import ChannelFactoryInitialize, ChannelPublisher, ChannelSubscriber
from unitree_sdk2py.idl import default
from unitree_sdk2py.rpc.server import Server
from unitree_sdk2py.utils.crc import CRC
from unitree_sdk2py.utils.joystick import Joystick

# The order of the SDK's JointIndex.
MOTORS = [f"{leg}_{part}_joint" for leg in ("FR", "FL", "RR", "RL") for part in ("hip", "thigh", "calf")]
BUTTONS = {"start": ["start"], "stop": ["back"], "damp": ["LT", "B"]}
MACHINE = 5  # a G1's type, which its commands must repeat
WITHOUT_MULTICAST = """<CycloneDDS><Domain>
  <General><Interfaces><NetworkInterface name="lo"/></Interfaces>
    <AllowMulticast>false</AllowMulticast></General>
  <Discovery><ParticipantIndex>auto</ParticipantIndex></Discovery>
</Domain></CycloneDDS>"""


@functools.cache
def join_domain():
    channel.ChannelConfigHasInterface = WITHOUT_MULTICAST
    ChannelFactoryInitialize(0, "lo")


def _filled(value, draw):
    """With no field at zero, so that a checksum is right only if each lies where the SDK has it."""
    if dataclasses.is_dataclass(value):
        return type(value)(
            *(_filled(getattr(value, field.name), draw) for field in dataclasses.fields(value))
        )
    return [_filled(item, draw) for item in value] if isinstance(value, list) else type(value)(draw(1, 127))


class Switcher(Server):
    def __init__(self):
        super().__init__(api.MOTION_SWITCHER_SERVICE_NAME)
        self.mode, self.releases = "", 0
        self._RegistHandler(api.MOTION_SWITCHER_API_ID_CHECK_MODE, self._check, False)
        self._RegistHandler(api.MOTION_SWITCHER_API_ID_RELEASE_MODE, self._release, False)
        self.Start()

    def _check(self, _):
        return 0, json.dumps({"form": "0", "name": self.mode})

    def _release(self, _):
        self.mode, self.releases = "", self.releases + 1
        return 0, ""


class End:
    """A rig keeps the messages, go or hg, of its first trial."""

    def __init__(self):
        join_domain()
        self._switcher, self._crc, self._channels, self._drives = Switcher(), CRC(), None, None

    def attach(self, drives, scene, wiring):
        self._family = wiring.get("messages", "go")
        blank = getattr(default, f"unitree_{self._family}_msg_dds__LowState_")()
        self._state = _filled(blank, random.Random(0).randint)
        self._rival = getattr(default, f"unitree_{self._family}_msg_dds__LowCmd_")()
        self._state.mode_machine = MACHINE
        motors = wiring.get("motors", MOTORS)
        for a, b in wiring.get("swapped", ()):
            motors = [name.replace(a, b) if a in name else name.replace(b, a) for name in motors]
        self._joints = {
            slot: drives.joints.index(name) for slot, name in enumerate(motors) if name in drives.joints
        }
        self._locked = {
            slot: drives.locked[name] for slot, name in enumerate(motors) if name in drives.locked
        }
        self._switcher.mode, self._switcher.releases = wiring.get("vendor", ""), 0
        self._pressed_until, self._bad, self._unreleased, self._headers = 0, 0, 0, set()
        self._is_damaged, self._last = False, None
        self._drives = drives
        if not self._channels:
            self._channels = [
                ChannelPublisher("rt/lowstate", type(self._state)),
                ChannelPublisher("rt/lowcmd", type(self._rival)),
                ChannelSubscriber("rt/lowcmd", type(self._rival)),
            ]
            self._channels[0].Init()
            self._channels[1].Init()
            self._channels[2].Init(self._obey)
        return self

    def _obey(self, command):
        drives = self._drives
        if drives is None or not any(motor.mode for motor in command.motor_cmd):  # the rival's
            return
        self._bad += command.crc != self._crc.Crc(command)
        self._unreleased += bool(self._switcher.mode)
        header = (
            (*command.head, command.level_flag)
            if self._family == "go"
            else (command.mode_pr, command.mode_machine)
        )
        motors = command.motor_cmd
        self._headers.add((*header, *{motors[slot].mode for slot in self._joints | self._locked}))
        for slot, joint in self._joints.items():
            motor = motors[slot]
            drives.rows[:, joint] = motor.tau, motor.q, motor.dq, motor.kp, motor.kd
        for slot, locked in self._locked.items():
            locked.obey(motors[slot].q, motors[slot].kp, motors[slot].kd)
        self._last = command
        drives.answer()

    def operate(self, action):
        if action == "damage":
            self._is_damaged = not self._is_damaged
            return
        remote = Joystick()
        for name in BUTTONS[action]:
            getattr(remote, name)(1)
        self._state.wireless_remote, self._pressed_until = remote.combine(), self._state.tick + 100

    def publish(self, readings, _):
        state, (x, y, z, w) = self._state, readings.orientation.tolist()
        state.tick = round(1000 * readings.time) + 1000
        if state.tick > self._pressed_until:
            state.wireless_remote = [0] * 40
        state.imu_state.quaternion = [w, x, y, z]
        state.imu_state.gyroscope = readings.angular_velocity.tolist()
        state.imu_state.accelerometer = readings.specific_force.tolist()
        rows = (
            readings.joint_positions.tolist(),
            readings.joint_velocities.tolist(),
            readings.joint_torques.tolist(),
        )
        for slot, joint in self._joints.items():
            motor = state.motor_state[slot]
            motor.q, motor.dq, motor.tau_est = (row[joint] for row in rows)
        for slot, locked in self._locked.items():
            state.motor_state[slot].q = locked.position
        state.crc = self._crc.Crc(state) ^ self._is_damaged
        self._channels[0].Write(state)

    def publish_rival(self):
        self._channels[1].Write(self._rival)

    def wait(self, answered, timeout):
        answered.wait(timeout)

    def poll(self):
        pass

    def detach(self):
        self._drives = None
        return {
            "bad_checksums": self._bad,
            "headers": sorted(self._headers),
            "releases": self._switcher.releases,
            "commands_before_release": self._unreleased,
            "last_motors": self._last and [[m.mode, m.q, m.kp, m.kd] for m in self._last.motor_cmd],
        }
