# Push a box to a given place and heading, on open ground.
version: 1
object:
  kind: box
  size: [0.6, 0.8, 0.6]
  mass: 2
  start: {x: 1.25, y: 0.2}
goal:
  object: {x: 2.2, y: 0.7, yaw: 0.5}
