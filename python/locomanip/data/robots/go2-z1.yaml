# Unitree Go2 with the Z1 arm.
version: 1
urdf: package://example-robot-data/robots/go2_description/urdf/go2.urdf
mounts:
  - urdf: package://example-robot-data/robots/z1_description/urdf/z1.urdf
    position: [0.135, 0, 0.089]
    ignore: [dynamics]  # its damping and friction

limbs:
  left front foot: &foot {kind: foot, link: FL_foot, radius: 0.023, approach_axis: [0, 0, -1]}
  right front foot: {<<: *foot, link: FR_foot}
  left hind foot: {<<: *foot, link: RL_foot}
  right hind foot: {<<: *foot, link: RR_foot}
  arm:
    kind: gripper
    link: gripperStator
    position: [0.13, 0, 0.008]  # between the open jaws
    radius: 0.02
    approach_axis: [1, 0, 0]
    grasp_axis: [0, 1, 0]

# The feet stand a little ahead of the hips, under the mass with the arm.
standing: {
  FL_hip_joint: 0, FL_thigh_joint: 0.51, FL_calf_joint: -1.27,
  FR_hip_joint: 0, FR_thigh_joint: 0.51, FR_calf_joint: -1.27,
  RL_hip_joint: 0, RL_thigh_joint: 0.51, RL_calf_joint: -1.27,
  RR_hip_joint: 0, RR_thigh_joint: 0.51, RR_calf_joint: -1.27,
  joint1: 0, joint2: 1.3, joint3: -1.4, joint4: 0.55, joint5: 0, joint6: 0,
}

locked:
  jointGripper: -0.45  # 35 mm open at the tool point

# A small robot falls faster, so it takes quicker and lower steps.
gaits:
  trot:
    swing_height: 0.06
    phases:
      - {duration: 0.2, swing: [left front foot, right hind foot]}
      - {duration: 0.2, swing: [right front foot, left hind foot]}

unitree:
  motors: [
    FR_hip_joint, FR_thigh_joint, FR_calf_joint, FL_hip_joint, FL_thigh_joint, FL_calf_joint,
    RR_hip_joint, RR_thigh_joint, RR_calf_joint, RL_hip_joint, RL_thigh_joint, RL_calf_joint,
  ]
