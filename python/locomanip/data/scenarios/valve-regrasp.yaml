# Turn a valve twice by its rim, whose top is out of reach.
version: 1
object:
  kind: valve
  grasps: 5
  radius: 0.35
  height: 1.45
  mass: 2
  resistance: {friction: 1, friction_sharpness: 1}
goal:
  object: {wheel: -12.5}
sampling:
  x: {mean: 0, variance: 0.01}
  y: {mean: 0, variance: 0.01}
  yaw: {mean: 0, variance: 0.01}
  object:
    wheel: {variance: 0}
