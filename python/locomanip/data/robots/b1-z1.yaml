# Unitree B1 with the Z1 arm.
version: 1
urdf: package://example-robot-data/robots/b1_description/urdf/b1-z1.urdf
ignore: [dynamics]  # the arm's damping and friction

limbs:
  left front foot: {kind: foot, link: FL_foot, radius: 0.04}
  right front foot: {kind: foot, link: FR_foot, radius: 0.04}
  left hind foot: {kind: foot, link: RL_foot, radius: 0.04}
  right hind foot: {kind: foot, link: RR_foot, radius: 0.04}
  arm:
    kind: gripper
    link: gripperStator
    position: [0.13, 0, 0.008]  # between the open jaws
    radius: 0.02
    approach_axis: [1, 0, 0]
    grasp_axis: [0, 1, 0]

standing: {
  FL_hip_joint: 0, FL_thigh_joint: 0.76, FL_calf_joint: -1.55,
  FR_hip_joint: 0, FR_thigh_joint: 0.76, FR_calf_joint: -1.55,
  RL_hip_joint: 0, RL_thigh_joint: 0.76, RL_calf_joint: -1.55,
  RR_hip_joint: 0, RR_thigh_joint: 0.76, RR_calf_joint: -1.55,
  joint1: 0, joint2: 1.2, joint3: -0.9, joint4: -0.2, joint5: 0, joint6: 0,
}

locked:
  jointGripper: -0.45  # 35 mm open at the tool point
