"""The robot's side of our own datagrams."""

import select
import socket

from locomanip.control import ControlMode
from locomanip.sim.udp import decode_command, encode_readings, encode_sighting


class End:
    def attach(self, drives, _, wiring):
        self._drives, self._address = drives, ("127.0.0.1", wiring["port"])
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        return self

    def publish(self, readings, world):
        for datagram in (*map(encode_sighting, world.sightings()), encode_readings(readings)):
            self._socket.sendto(datagram, self._address)

    def wait(self, _, timeout):
        select.select([self._socket], [], [], timeout)

    def poll(self):
        while select.select([self._socket], [], [], 0)[0]:
            reply = decode_command(self._socket.recv(2**16), len(self._drives.joints))
            if reply.mode != ControlMode.WAITING:
                command = reply.command
                gains = command.stiffness, command.damping
                self._drives.rows[:] = command.torque, command.position, command.velocity, *gains
                self._drives.grasp = command.grasp
                self._drives.answer()

    def detach(self):
        self._socket.close()
        return {}
