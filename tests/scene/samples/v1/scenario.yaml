# Every field of version 1. This file must load for as long as the product lives: never edit it.
version: 1
robot: robot.yaml
gait: {name: crawl, swing_height: 0.06}
object:
  kind: urdf
  urdf: flap.urdf
  position: [1.5, 0, 0]
  rpy: [0, 0, 90 deg]
  counterbalanced: true
  joints:
    hinge:
      start: 0.1
      max_speed: 0.5
      position_weight: 300
      velocity_weight: 10
      resistance: {rest: -0.2, stiffness: 1, recoil: 2, recoil_sharpness: 3, damping: 4, friction: 5, friction_sharpness: 6}
  ground_friction:
    - {link: flap, position: [0.6, 0, 0], force: 2, sharpness: 3}
  contacts:
    face: {link: flap, prehensile: false, position: [0.3, 0.02, 0.5], normal: [0, 2, 0], axis: [1, 0, 0], size: [0.4, 0.8]}
obstacles:
  - {box: [0.2, 0.4, 1], position: [0, 2, 0.5], rpy: [0, 0, 0.3]}
  - {cylinder: {radius: 0.1, length: 2}, position: [0, -2, 1]}
world: {urdf: post.urdf, position: [-2, 0, 0]}
friction: 0.6
start: {x: -0.5, y: 0.25, yaw: 0.5}
goal: {base: [1, 0], base_tolerance: 0.3, object: {hinge: -1}, object_tolerance: 0.05}
sampling:
  x: {mean: 0.9, variance: 0.1, lower: -1, upper: 2}
  object:
    hinge: {variance: 0.2}
rules: {barred_limbs: [hand, LH], touch_only_at_rest: true, keep_contact: true, joint_limits: true, self_collision: false}
