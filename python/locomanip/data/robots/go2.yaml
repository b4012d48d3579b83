# Unitree Go2.
version: 1
urdf: package://example-robot-data/robots/go2_description/urdf/go2.urdf

limbs:
  left front foot: &foot {kind: foot, link: FL_foot, radius: 0.0226, approach_axis: [0, 0, -1]}
  right front foot: {<<: *foot, link: FR_foot}
  left hind foot: {<<: *foot, link: RL_foot}
  right hind foot: {<<: *foot, link: RR_foot}

standing: {
  FL_hip_joint: 0, FL_thigh_joint: 0.69, FL_calf_joint: -1.3,
  FR_hip_joint: 0, FR_thigh_joint: 0.69, FR_calf_joint: -1.3,
  RL_hip_joint: 0, RL_thigh_joint: 0.69, RL_calf_joint: -1.3,
  RR_hip_joint: 0, RR_thigh_joint: 0.69, RR_calf_joint: -1.3,
}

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
