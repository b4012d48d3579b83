# Push a door without a spring open and walk through it.
version: 1
object:
  kind: door
  opens: push
  hinge: left
  width: 1.0
  handle_height: 1.0
  mass: 40
  resistance: {recoil: 0, damping: 10}
goal:
  base: [3, 0.5]
sampling:
  x: {variance: 0.01}
  y: {variance: 0.01}
  yaw: {mean: 0, variance: 1}
  object:
    door: {mean: 1.57, variance: 0.09}
