"""Listens to /tf. The wheels of rclpy lack tf2_msgs, so rosbags decodes what Cyclone DDS receives."""

from dataclasses import dataclass

from cyclonedds.idl import IdlStruct
from cyclonedds.idl.types import uint32
from rosbags.typesys import Stores, get_typestore
from unitree_end import join_domain
from unitree_sdk2py.core.channel import ChannelSubscriber

TYPES = get_typestore(Stores.ROS2_HUMBLE)


@dataclass
class Transforms(IdlStruct, typename="tf2_msgs.msg.dds_.TFMessage_"):
    length: uint32  # Cyclone needs a field

    @classmethod
    def deserialize(cls, data):
        return TYPES.deserialize_cdr(data, "tf2_msgs/msg/TFMessage")


class End:
    def __init__(self):
        join_domain()
        self._seen = {"frames": {}}
        self._channel = ChannelSubscriber("rt/tf", Transforms)
        self._channel.Init(self._take)

    def attach(self, *_):
        self._seen = {"frames": {}}
        return self

    def _take(self, message):
        for stamped in message.transforms:
            place, turn, header = stamped.transform.translation, stamped.transform.rotation, stamped.header
            pose = [place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w]
            self._seen["frames"][f"{header.frame_id} {stamped.child_frame_id}"] = pose
            self._seen["frames_stamp"] = 10**9 * header.stamp.sec + header.stamp.nanosec

    def publish(self, *_):
        pass

    def poll(self):
        pass

    def detach(self):
        return self._seen
