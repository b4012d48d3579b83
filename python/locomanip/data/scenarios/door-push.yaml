# Push a spring-loaded door open and walk through it.
version: 1
object:
  kind: door
  opens: push
  hinge: left
  width: 1.0
  handle_height: 1.0
  mass: 40
  resistance: {recoil: 15, recoil_sharpness: 15, damping: 10}
goal:
  base: [3, 0.5]
sampling:
  x: {variance: 0.01}
  y: {variance: 0.01}
  yaw: {mean: 0, variance: 1}
  object:
    door: {mean: 1.57, variance: 0.09}
