# Unitree G1 with 29 joints and three-fingered hands.
version: 1
urdf: package://example-robot-data/robots/g1_description/urdf/g1_29dof_with_hand_rev_1_0.urdf

limbs:
  left foot: &foot {kind: foot, link: left_ankle_roll_link, position: [0.035, 0, -0.035], sole: [0.17, 0.05]}
  right foot: {<<: *foot, link: right_ankle_roll_link}
  left arm: &hand
    kind: gripper
    link: left_hand_palm_link
    position: [0.155, -0.034, 0.0285]  # under the index finger, which curls round a bar toward the thumb
    radius: 0.02
    approach_axis: [0.97, -0.25, 0]
    grasp_axis: [0, 0, 1]
  right arm:
    <<: *hand
    link: right_hand_palm_link
    position: [0.155, 0.034, 0.0285]
    approach_axis: [0.97, 0.25, 0]

standing: {
  left_hip_pitch_joint: -0.33, left_hip_roll_joint: 0, left_hip_yaw_joint: 0,
  left_knee_joint: 0.73, left_ankle_pitch_joint: -0.4, left_ankle_roll_joint: 0,
  right_hip_pitch_joint: -0.33, right_hip_roll_joint: 0, right_hip_yaw_joint: 0,
  right_knee_joint: 0.73, right_ankle_pitch_joint: -0.4, right_ankle_roll_joint: 0,
  waist_yaw_joint: 0, waist_roll_joint: 0, waist_pitch_joint: 0,
  left_shoulder_pitch_joint: 0.45, left_shoulder_roll_joint: 0.3, left_shoulder_yaw_joint: 0, left_elbow_joint: 0.25,
  left_wrist_roll_joint: 0, left_wrist_pitch_joint: 0, left_wrist_yaw_joint: 0,
  right_shoulder_pitch_joint: 0.45, right_shoulder_roll_joint: -0.3, right_shoulder_yaw_joint: 0, right_elbow_joint: 0.25,
  right_wrist_roll_joint: 0, right_wrist_pitch_joint: 0, right_wrist_yaw_joint: 0,
}

# Thumb and index finger are open for a bar of 25 mm. The middle finger is curled, or it would hook what the other pushes.
locked: {
  left_hand_thumb_1_joint: 1.04, left_hand_thumb_2_joint: 1.0, left_hand_index_1_joint: -0.25,
  left_hand_middle_0_joint: -1.5, left_hand_middle_1_joint: -1.7,
  right_hand_thumb_1_joint: -1.04, right_hand_thumb_2_joint: -1.0, right_hand_index_1_joint: 0.25,
  right_hand_middle_0_joint: 1.5, right_hand_middle_1_joint: 1.7,
}

# The hands are not on this link.
unitree:
  messages: hg
  motors: [
    left_hip_pitch_joint, left_hip_roll_joint, left_hip_yaw_joint, left_knee_joint, left_ankle_pitch_joint, left_ankle_roll_joint,
    right_hip_pitch_joint, right_hip_roll_joint, right_hip_yaw_joint, right_knee_joint, right_ankle_pitch_joint, right_ankle_roll_joint,
    waist_yaw_joint, waist_roll_joint, waist_pitch_joint,
    left_shoulder_pitch_joint, left_shoulder_roll_joint, left_shoulder_yaw_joint, left_elbow_joint,
    left_wrist_roll_joint, left_wrist_pitch_joint, left_wrist_yaw_joint,
    right_shoulder_pitch_joint, right_shoulder_roll_joint, right_shoulder_yaw_joint, right_elbow_joint,
    right_wrist_roll_joint, right_wrist_pitch_joint, right_wrist_yaw_joint,
  ]
