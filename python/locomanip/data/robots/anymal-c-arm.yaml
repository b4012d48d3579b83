# ANYmal C (52 kg) carrying a six-joint arm (9 kg).
version: 1
urdf: package://example-robot-data/robots/anymal_c_simple_description/urdf/anymal.urdf
mounts:
  - urdf: arm.urdf
    position: [0.22, 0, 0.09]

limbs:
  left front foot: &foot {kind: foot, link: LF_FOOT, position: [0, 0, 0.0225], radius: 0.03, approach_axis: [0, 0, -1]}
  right front foot: {<<: *foot, link: RF_FOOT}
  left hind foot: {<<: *foot, link: LH_FOOT}
  right hind foot: {<<: *foot, link: RH_FOOT}
  arm: {kind: gripper, link: arm_tool, radius: 0.02, approach_axis: [0, 0, 1], grasp_axis: [0, 1, 0]}

standing: {
  LF_HAA: -0.1, LF_HFE: 0.7, LF_KFE: -1.0,
  RF_HAA: 0.1, RF_HFE: 0.7, RF_KFE: -1.0,
  LH_HAA: -0.1, LH_HFE: -0.7, LH_KFE: 1.0,
  RH_HAA: 0.1, RH_HFE: -0.7, RH_KFE: 1.0,
  arm_shoulder_yaw: 0, arm_shoulder_pitch: -0.7, arm_elbow: 2.0,
  arm_forearm_roll: 0, arm_wrist_pitch: 0.5, arm_wrist_roll: 0,
}

# The URDF lets these joints turn one and a half times; here the knees neither straighten nor flip.
limits:
  LF_HFE: {lower: -1.6, upper: 2.2}
  RF_HFE: {lower: -1.6, upper: 2.2}
  LH_HFE: {lower: -2.2, upper: 1.6}
  RH_HFE: {lower: -2.2, upper: 1.6}
  LF_KFE: {lower: -2.6, upper: -0.25}
  RF_KFE: {lower: -2.6, upper: -0.25}
  LH_KFE: {lower: 0.25, upper: 2.6}
  RH_KFE: {lower: 0.25, upper: 2.6}
