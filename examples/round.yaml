# A round: push a door open, walk along the corridor behind it, and give the valve on its wall half a turn.
version: 1
objects:
  door: {kind: door, opens: push}
  valve:
    kind: valve
    grasps: 5
    place: {x: 6, y: 0.2, yaw: 90 deg}  # where a robot would stand to face it
obstacles:
  - {box: [6.7, 0.1, 1], position: [4.65, -1.3, 0.5]}  # the corridor's right wall
  - {box: [3.4, 0.1, 1], position: [3, 1.5, 0.5]}  # its left wall, up to the valve's
  - {box: [0.1, 2.9, 1], position: [8.05, 0.1, 0.5]}  # its far end
goals:
  - {using: door, base: [3, 0]}
  - {base: [5.6, 0]}
  - {using: valve, object: {wheel: -180 deg}}
