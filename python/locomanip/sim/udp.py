"""The robot's end of the UDP interface, version 1, as docs/deployment.md lays it out."""

from __future__ import annotations

import socket
import struct
import time
from typing import NamedTuple

import numpy as np

from locomanip.control import PERIOD, ControlMode, Fault, JointCommand, RobotState
from locomanip.errors import InputError
from locomanip.plans.file import Plan
from locomanip.run import Run
from locomanip.sim.camera import Sighted
from locomanip.sim.conditions import Conditions
from locomanip.sim.robot import SimulatedRobot
from locomanip.sim.sensors import Readings
from locomanip.sim.simulation import drive

VERSION = 1

_STATE_HEADER = struct.Struct("<4sHBBIId")
_COMMAND_HEADER = struct.Struct("<4sHBBIIdd")
_NAME_BYTES = 48
_SIGHTING = struct.Struct(f"<4sHH8d{_NAME_BYTES}s")
_NUMBERS_PER_JOINT = 5
_RESEND_AFTER, _GIVE_UP_AFTER = 0.2, 10.0  # s
_LARGEST_DATAGRAM = 2**16


class Reply(NamedTuple):
    command: JointCommand
    state_time: float
    mode: ControlMode
    fault: Fault
    plan_time: float


def encode_state(state: RobotState) -> bytes:
    sizes = len(state.joint_positions), len(state.object_positions)
    base = (
        state.base_position,
        state.base_orientation,
        state.base_linear_velocity,
        state.base_angular_velocity,
    )
    numbers = np.concatenate([*base, state.joint_positions, state.joint_velocities, state.object_positions])
    return (
        _STATE_HEADER.pack(b"LMST", VERSION, *sizes, state.holding, 0, state.time)
        + numbers.astype("<f8").tobytes()
    )


def encode_readings(readings: Readings) -> bytes:
    time, *arrays, holding = readings
    header = _STATE_HEADER.pack(b"LMRS", VERSION, len(readings.joint_positions), 0, holding, 0, time)
    return header + np.concatenate(arrays, dtype="<f8").tobytes()


def encode_sighting(sighting: Sighted) -> bytes:
    name = sighting.contact.encode()
    if len(name) > _NAME_BYTES:
        raise InputError(f"the contact's name '{sighting.contact}' is longer than {_NAME_BYTES} bytes")
    return _SIGHTING.pack(b"LMSG", VERSION, 0, sighting.time, *sighting.position, *sighting.orientation, name)


def decode_command(datagram: bytes, joints: int) -> Reply | None:
    """None unless it is a finite command of this version for that many joints."""
    if len(datagram) != _COMMAND_HEADER.size + 8 * _NUMBERS_PER_JOINT * joints:
        return None
    magic, version, mode, fault, grasp, size, state_time, plan_time = _COMMAND_HEADER.unpack_from(datagram)
    numbers = np.frombuffer(datagram, "<f8", offset=_COMMAND_HEADER.size).reshape(_NUMBERS_PER_JOINT, joints)
    is_known = (
        (magic, version, size) == (b"LMCM", VERSION, joints)
        and mode < len(ControlMode)
        and fault < len(Fault)
    )
    if not is_known or not np.isfinite(numbers).all():
        return None
    torque, position, velocity, stiffness, damping = numbers
    command = JointCommand(torque, position, velocity, stiffness, damping, grasp)
    return Reply(command, state_time, list(ControlMode)[mode], list(Fault)[fault], plan_time)


class RemoteController:
    """A controller that listens at a port of 127.0.0.1.

    Each state waits for its command, and the simulation runs no faster than the clock, so the MPC's
    thread has as long as it would on a robot.
    """

    def __init__(self, link: socket.socket, port: int) -> None:
        self._link, self._port = link, port
        link.connect(("127.0.0.1", port))
        link.settimeout(_RESEND_AFTER)
        self._due = time.monotonic()

    def __call__(self, state: RobotState) -> tuple[JointCommand, Reply]:
        now = time.monotonic()
        time.sleep(max(0.0, self._due - now))
        self._due = max(self._due, now) + PERIOD
        while time.monotonic() < now + _GIVE_UP_AFTER:
            try:
                self._link.send(encode_state(state))
                while time.monotonic() < now + _GIVE_UP_AFTER:
                    reply = decode_command(self._link.recv(_LARGEST_DATAGRAM), len(state.joint_positions))
                    if reply and reply.state_time == state.time:
                        return reply.command, reply
            except TimeoutError:
                continue
            except ConnectionRefusedError:  # it may still be starting
                time.sleep(_RESEND_AFTER)
        raise InputError(f"no controller for this plan's robot answers at 127.0.0.1:{self._port}")


def simulate_over_udp(plan: Plan, port: int, conditions: Conditions | None = None) -> Run:
    """Like `simulate`, with `locomanip-controller` running as another process."""
    robot = SimulatedRobot(plan, conditions)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
        return drive(plan, robot, RemoteController(link, port))
