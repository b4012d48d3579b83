# Turn a valve twice by pushing a point on a spoke.
version: 1
object:
  kind: valve
  grasps: 0
  radius: 0.3
  height: 0.95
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
