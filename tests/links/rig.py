"""A robot for a program under test: our simulator behind Unitree's SDK or rclpy.

`rigs.py` starts this in build/peers, in a network namespace of its own. Each line of stdin is a trial's
arguments as JSON, and is answered by a line that says what happened.
"""

import contextlib
import fcntl
import json
import os
import pty
import signal
import site
import socket
import struct
import subprocess
import sys
import threading
import time

site.addsitedir(sys.argv[1])  # .venv's packages

import mujoco
import numpy as np

import locomanip
from locomanip.control import PERIOD, JointCommand
from locomanip.sim.world import draw_world

SET_FLAGS, UP, LOOPBACK = 0x8914, 0x1, 0x8  # without the flag for multicast
ROBOT_PRIORITY = 30  # below the controller's threads, and above the searches
KEYS = {"enter": b"\n", "space": b" ", "x": b"x"}


def isolate():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise SystemExit("DDS may only run in a network namespace that has nothing but loopback")
    with socket.socket() as handle:
        fcntl.ioctl(handle, SET_FLAGS, struct.pack("16sH22x", b"lo", UP | LOOPBACK))


def take_priority():
    """A real robot does not wait for the computer that controls it."""
    for thread in os.listdir("/proc/self/task"):
        with contextlib.suppress(OSError):
            os.sched_setscheduler(int(thread), os.SCHED_FIFO, os.sched_param(ROBOT_PRIORITY))


class LockedMotor:
    """Of a joint that the simulator has welded: it has no inertia, and bears a steady load once it is on."""

    def __init__(self, position, load=0.0, is_blocked=False):
        self.position, self._load, self._is_blocked = position, load, is_blocked

    def obey(self, target, stiffness, damping):
        if not self._is_blocked:
            torque = stiffness * (target - self.position) + self._load
            self.position += PERIOD * torque / (damping + PERIOD * stiffness)


class Gantry:
    """Keeps the root link over its place on the floor, and bears none of its weight."""

    def __init__(self, world):
        self._world, self._place, self.is_taut = world, world.base_pose[:2].copy(), True
        self._dof = world.model.jnt_dofadr[
            world.model.jnt_type.tolist().index(int(mujoco.mjtJoint.mjJNT_FREE))
        ]

    def pull(self):
        force = 3000 * (self._place - self._world.base_pose[:2]) - 300 * self._world.base_velocity[:2]
        self._world.data.qfrc_applied[self._dof : self._dof + 2] = self.is_taut * force


class Drives:
    """Keep the last command of each joint, as real ones do."""

    def __init__(self, joints, locked):
        self.joints, self.grasp = joints, 0
        self.locked = {name: LockedMotor(**fields) for name, fields in locked.items()}
        self.rows = np.zeros((5, len(joints)))  # torque, position, velocity, stiffness, damping
        self.answered = threading.Event()
        self.commands = 0

    def answer(self):
        self.commands += 1
        self.answered.set()


def spoil(readings, flaw, joints):
    """The readings of a robot whose driver has that mistake."""
    if not flaw:
        return readings
    field, operation, *values = flaw
    array = getattr(readings, field).copy()
    if operation == "times":
        array *= values[0]
    elif operation == "roll":
        array = np.roll(array, 1)
    elif operation == "swap":
        pair = [joints.index(name) for name in values]
        array[pair] = array[pair[::-1]]
    else:
        index = joints.index(operation)
        array[index] = values[0] * array[index] + values[1]
    return readings._replace(**{field: array})


class Trial:
    """`cues` are [text, seconds, action...]: that long after the program prints the text, the rig acts."""

    def __init__(self, ends, command, scenario, robot, overrides=None, seed=0, lying=None, cues=(), **wiring):
        loaded = locomanip.load_scenario(scenario, robot=robot, overrides=overrides)
        self.world = draw_world(loaded, seed, exact=wiring.pop("exact", False))
        robot = loaded.resolved["robot"]
        locked = {name: {"position": position} for name, position in robot["locked_joints"].items()}
        self.drives = Drives(robot["joints"], locked | wiring.pop("locked", {}))
        self.gantry = Gantry(self.world) if wiring.pop("gantry", False) else None
        self.keeps_time = wiring.pop("keeps_time", False)
        self.standing_height = self.world.base_pose[2]
        if lying:
            self._lay_down(lying)
        self.longest = wiring.pop("longest", 60)  # s of the robot's time
        self.lies = bool(lying)
        self.ends = [end.attach(self.drives, loaded.resolved, wiring) for end in ends]
        self.cues, self.lines, self.marks = list(cues), [], {}
        self.flaw, self.every, self.is_pulled, self.has_rival = None, 1, False, False
        self._cursor, self._due = 0, None
        self._keyboard, terminal = pty.openpty()
        self.process = subprocess.Popen(
            command, stdin=terminal, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
            env={"HOME": os.environ.get("HOME", "/")},
        )  # fmt: skip
        os.close(terminal)

    def _lay_down(self, lying):
        world, start = self.world, self.world.joint_positions.copy()
        target = np.array([lying.get(name, q) for name, q in zip(self.drives.joints, start, strict=True)])
        strength = np.minimum(np.abs(world.model.actuator_forcerange[:, 1]), 200)
        for step in range(600):
            position = start + min(step / 350, 1) * (target - start)
            world.step(
                JointCommand(0 * start, position, 0 * start, (step < 450) * 4 * strength, 0.1 * strength, 0)
            )
        self.drives.rows[4] = 0.1 * strength

    def _listen(self):
        for line in self.process.stdout:
            print(f"{self.world.time:6.2f} s  {line}", end="", file=sys.stderr)
            self.lines.append(line.rstrip())
            self.marks[line.rstrip()] = self._observe()

    def _observe(self):
        x, y, z, qx, qy, *_ = self.world.base_pose
        return {
            "time": self.world.time,
            "place": [x, y],
            "height": z / self.standing_height,
            "tilt": 2 * np.arcsin(min(1, np.hypot(qx, qy))),
            "commands": self.drives.commands,
            "goal_miss": self.world.goal_miss(),
            "in_scene": self.world.scene_base_pose.tolist(),
            "locked": {name: motor.position for name, motor in self.drives.locked.items()},
        }

    def _follow_cues(self):
        while self.cues:
            text, delay, action, *values = self.cues[0]
            if self._due is None:
                found = [i for i in range(self._cursor, len(self.lines)) if text in self.lines[i]]
                if text and not found:
                    return
                self._cursor, self._due = found[0] + 1 if text else self._cursor, self.world.time + delay
            if self.world.time < self._due:
                return
            self.cues, self._due = self.cues[1:], None
            self.marks[action] = self._observe()
            self._act(action, values)

    def _act(self, action, values):
        if action in KEYS:
            os.write(self._keyboard, KEYS[action])
        elif action == "ctrl-c":
            self.process.send_signal(signal.SIGINT)
        elif action == "flaw":
            self.flaw = values
        elif action == "every":
            self.every = values[0]
        elif action == "pull":
            self.is_pulled = True
        elif action == "gantry":
            self.gantry.is_taut = values[0]
        elif action == "rival":
            self.has_rival = values[0]
        else:
            self.ends[0].operate(action)

    def _exchange(self, period):
        """Once commands have begun, each state waits for its own, so load only slows the trial.

        A robot that `keeps_time` waits for less than a period.
        """
        drives = self.drives
        is_driven = drives.commands > 0 and "Robot: over" not in self.marks
        drives.answered.clear()
        if not self.is_pulled and period % self.every == 0:
            readings = spoil(self.world.readings(), self.flaw, drives.joints)
            for end in reversed(self.ends):
                end.publish(readings, self.world)
            if self.has_rival:
                self.ends[0].publish_rival()
            if is_driven:
                self.ends[0].wait(drives.answered, PERIOD / 2 if self.keeps_time else 0.5)
        for end in self.ends:
            end.poll()

    def run(self):
        listener = threading.Thread(target=self._listen)
        listener.start()
        if self.keeps_time:
            take_priority()
        due = time.monotonic()
        period, fastest, steepest = 0, 0.0, 0.0
        while self.process.poll() is None and self.world.time < self.longest:
            self._follow_cues()
            self._exchange(period := period + 1)
            before = self.world.joint_positions.copy()
            if self.gantry:
                self.gantry.pull()
            if self.drives.commands or self.lies:
                self.world.step(JointCommand(*self.drives.rows, self.drives.grasp))
            else:
                self.world.hold()
            fastest = max(fastest, np.abs(self.world.joint_positions - before).max() / PERIOD)
            if period % 20 == 0 and "Robot: over" not in self.marks:  # load decides how long the exit takes
                steepest = max(steepest, self._observe()["tilt"])
            time.sleep(max(0.0, (due := max(due + PERIOD, time.monotonic() - PERIOD)) - time.monotonic()))
        self.process.kill()
        listener.join()
        os.close(self._keyboard)
        result = {"status": self.process.wait(), "log": "\n".join(self.lines), "marks": self.marks}
        result |= {
            "fastest_joint": fastest,
            "steepest_tilt": steepest,
            "stiffness": self.drives.rows[3].max(),
        }
        for end in self.ends:
            result |= end.detach()
        return result | self._observe()


def main():
    isolate()
    answers, ends = os.fdopen(os.dup(1), "w"), {}
    os.dup2(2, 1)  # the SDK prints
    for line in sys.stdin:
        arguments = json.loads(line)
        for name in set(arguments["ends"]) - set(ends):
            ends[name] = __import__(f"{name}_end").End()
        chosen = [ends[name] for name in arguments.pop("ends")]
        print(json.dumps(Trial(chosen, **arguments).run()), file=answers, flush=True)
    os._exit(0)  # the SDK's threads do not end


if __name__ == "__main__":
    main()
