# Every field of version 1. This file must load for as long as the product lives: never edit it.
version: 1
name: sample
urdf: package://example-robot-data/robots/b1_description/urdf/b1.urdf
packages: {}
xacro_args: {}
mounts:
  - urdf: package://example-robot-data/robots/z1_description/urdf/z1.urdf
    parent: trunk
    position: [0.3, 0, 0.08]
    rpy: [0, 0, 0]
    prefix: z1_
limbs:
  hand: {kind: pusher, link: z1_link06, position: [0.18, 0, 0], radius: 0.02, approach_axis: [1, 0, 0], grasp_axis: [0, 1, 0]}
  RH: {kind: foot, link: RR_foot, radius: 0.04}
  LH: {kind: foot, link: RL_foot, radius: 0.04}
  RF: {kind: foot, link: FR_foot, radius: 0.04}
  LF: {kind: foot, link: FL_foot, radius: 0.04}
standing: {
  FL_hip_joint: 0, FL_thigh_joint: 0.8, FL_calf_joint: -1.6, FR_hip_joint: 0, FR_thigh_joint: 0.8, FR_calf_joint: -1.6,
  RL_hip_joint: 0, RL_thigh_joint: 0.8, RL_calf_joint: -1.6, RR_hip_joint: 0, RR_thigh_joint: 0.8, RR_calf_joint: -1.6,
  z1_joint1: 0, z1_joint2: 1.2, z1_joint3: -0.9, z1_joint4: -0.2, z1_joint5: 0,
}
locked: {z1_joint6: 0.5}
limits:
  z1_joint1: {lower: -1, upper: 1.5, velocity: 2, effort: 20}
gaits:
  crawl:
    swing_height: 0.1
    phases:
      - {duration: 0.3, swing: [LF]}
      - {duration: 0.3, swing: [right hind foot]}
      - {duration: 0.3, swing: [RF]}
      - {duration: 0.3, swing: [LH]}
