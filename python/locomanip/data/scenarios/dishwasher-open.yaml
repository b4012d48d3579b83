# Open a dishwasher with a heavy, stiff door.
version: 1
object:
  kind: dishwasher
  mass: 25
  start: 0
  resistance: {friction: 20, friction_sharpness: 20}
goal:
  object: {door: -1.5}
sampling:
  x: {mean: 0, variance: 0.09}
  y: {mean: 0, variance: 0.09}
  yaw: {mean: 0, variance: 0.04}
  object:
    door: {variance: 0}
