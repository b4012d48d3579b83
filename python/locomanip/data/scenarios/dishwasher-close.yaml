# Close a dishwasher with a heavy, stiff door.
version: 1
object:
  kind: dishwasher
  mass: 25
  start: -1.5
  resistance: {friction: 20, friction_sharpness: 20}
goal:
  object: {door: 0}
sampling:
  x: {mean: 0, variance: 0.25}
  y: {mean: 0, variance: 0.25}
  yaw: {mean: 0, variance: 0.04}
  object:
    door: {variance: 0}
