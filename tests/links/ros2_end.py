"""The robot's side of the ROS 2 link, as an rclpy node over Fast DDS."""

import time

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Empty, String, UInt32

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def _fill(message, values):
    for axis, value in zip("xyzw", values.tolist(), strict=False):
        setattr(message, axis, value)


class End:
    def __init__(self):
        rclpy.init()

    def attach(self, drives, scene, wiring):
        """With `arm`, it has only those joints, and Unitree's end the rest."""
        self._drives, self._root, self._epoch = drives, wiring.get("root", "base"), time.time_ns()
        self._is_whole, self._names = "arm" not in wiring, wiring.get("arm", drives.joints)[::-1]
        self._joints = [drives.joints.index(name) for name in self._names]
        self._seen = {"statuses": [], "plan": None, "estimate": None, "ros_commands": 0}
        self._node = node = rclpy.create_node("robot")
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._imu = node.create_publisher(Imu, wiring.get("imu", "/imu"), qos_profile_sensor_data)
        self._states = node.create_publisher(JointState, "/joint_states", 10)
        self._rival = node.create_publisher(JointState, "/joint_commands", 10)
        self._holding = node.create_publisher(UInt32, "/locomanip/holding", 10)
        self._odometry = wiring.get("odometry") and node.create_publisher(Odometry, wiring["odometry"], 10)
        self._buttons = {
            name: node.create_publisher(Empty, f"/locomanip/{name}", 10) for name in ("start", "stop", "damp")
        }
        self._cameras = {
            name: node.create_publisher(PoseStamped, f"/locomanip/sightings/{name.replace(' ', '_')}", 10)
            for name in (contact["name"] for contact in scene["object"]["contacts"])
        }
        node.create_subscription(JointState, "/joint_gains", self._take_gains, 10)
        node.create_subscription(
            UInt32, "/locomanip/grasp", lambda bits: setattr(drives, "grasp", bits.data), 10
        )
        node.create_subscription(JointState, "/joint_commands", self._obey, 10)
        node.create_subscription(
            String, "/locomanip/status", lambda text: self._seen["statuses"].append(text.data), LATCHED
        )
        node.create_subscription(Path, "/locomanip/plan", self._take_plan, LATCHED)
        node.create_subscription(Odometry, "/locomanip/estimate", self._take_estimate, 10)
        return self

    def _set(self, message, rows, *values):
        self._drives.rows[np.ix_(rows, [self._drives.joints.index(name) for name in message.name])] = values

    def _take_gains(self, message):
        self._set(message, [3, 4], message.position, message.velocity)

    def _obey(self, message):
        if message.name:  # the rival's has none
            self._set(message, [0, 1, 2], message.effort, message.position, message.velocity)
            self._seen["ros_commands"] += 1
            if self._is_whole:
                self._drives.answer()

    def _take_plan(self, path):
        end = path.poses[-1].pose.position
        self._seen["plan"] = [path.header.frame_id, end.x, end.y]

    def _take_estimate(self, odometry):
        place = odometry.pose.pose.position
        self._seen["estimate"] = [odometry.header.frame_id, odometry.child_frame_id, place.x, place.y]

    def operate(self, action):
        self._buttons[action].publish(Empty())

    def _stamp(self, seconds):
        whole, rest = divmod(self._epoch + round(1e9 * seconds), 10**9)
        return Time(sec=whole, nanosec=rest)

    def publish(self, readings, world):
        if not self._is_whole:  # beside Unitree's ticks, stamps are the calendar's
            self._epoch = time.time_ns() - round(1e9 * readings.time)
        for sighted in world.sightings():
            pose = PoseStamped()
            pose.header.stamp, pose.header.frame_id = self._stamp(sighted.time), self._root
            _fill(pose.pose.position, sighted.position)
            _fill(pose.pose.orientation, sighted.orientation)
            self._cameras[sighted.contact].publish(pose)
        self._holding.publish(UInt32(data=readings.holding))
        imu, joints = Imu(), JointState(name=self._names)
        imu.header.stamp = joints.header.stamp = self._stamp(readings.time)
        self._seen["last_stamp"] = self._epoch + round(1e9 * readings.time)
        if self._odometry:
            self._publish_odometry(readings, world)
        if self._is_whole:
            _fill(imu.orientation, readings.orientation)
            _fill(imu.angular_velocity, readings.angular_velocity)
            _fill(imu.linear_acceleration, readings.specific_force)
            self._imu.publish(imu)
        joints.position = readings.joint_positions[self._joints].tolist()
        joints.velocity = readings.joint_velocities[self._joints].tolist()
        joints.effort = readings.joint_torques[self._joints].tolist()
        self._states.publish(joints)

    def _publish_odometry(self, readings, world):
        odometry, pose, velocity = Odometry(), world.scene_base_pose, world.base_velocity
        swing = 2 * np.cross(-pose[3:6], velocity)
        _fill(odometry.pose.pose.position, pose[:3])
        _fill(odometry.pose.pose.orientation, pose[3:])
        _fill(odometry.twist.twist.linear, velocity + pose[6] * swing + np.cross(-pose[3:6], swing))
        _fill(odometry.twist.twist.angular, readings.angular_velocity)
        self._odometry.publish(odometry)

    def publish_rival(self):
        self._rival.publish(JointState())

    def wait(self, answered, timeout):
        deadline = time.monotonic() + timeout
        while not answered.is_set() and (left := deadline - time.monotonic()) > 0:
            self._executor.spin_once(min(left, 0.05))

    def poll(self):
        for _ in range(1 if self._is_whole else 2):
            self._executor.spin_once(0)

    def detach(self):
        self._executor.shutdown()
        self._node.destroy_node()
        return self._seen
