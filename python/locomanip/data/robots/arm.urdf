<?xml version="1.0"?>
<!-- A six-joint arm of 9 kg in the DynaArm's class. With every joint at zero it points straight up.
     The upper arm runs beside the plane of the other links, so the forearm folds past it. -->
<robot name="arm">
  <material name="dark"><color rgba="0.16 0.17 0.19 1"/></material>
  <material name="light"><color rgba="0.72 0.74 0.77 1"/></material>

  <link name="arm_base">
    <inertial>
      <origin xyz="0 0 0.015"/>
      <mass value="1.2"/>
      <inertia ixx="0.0012" iyy="0.0012" izz="0.0022" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.015"/><geometry><cylinder radius="0.06" length="0.03"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.015"/><geometry><cylinder radius="0.06" length="0.03"/></geometry></collision>
  </link>

  <joint name="arm_shoulder_yaw" type="revolute">
    <parent link="arm_base"/>
    <child link="arm_shoulder"/>
    <origin xyz="0 0 0.03"/>
    <axis xyz="0 0 1"/>
    <limit lower="-4.7" upper="4.7" velocity="4" effort="60"/>
  </joint>
  <link name="arm_shoulder">
    <inertial>
      <origin xyz="0 0 0.07"/>
      <mass value="2.2"/>
      <inertia ixx="0.0042" iyy="0.0042" izz="0.0022" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.065"/><geometry><cylinder radius="0.045" length="0.13"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.065"/><geometry><cylinder radius="0.045" length="0.13"/></geometry></collision>
  </link>

  <joint name="arm_shoulder_pitch" type="revolute">
    <parent link="arm_shoulder"/>
    <child link="arm_upper"/>
    <origin xyz="0 0 0.09"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.8" upper="1.8" velocity="4" effort="60"/>
  </joint>
  <link name="arm_upper">
    <inertial>
      <origin xyz="0 0.075 0.12"/>
      <mass value="2.6"/>
      <inertia ixx="0.065" iyy="0.065" izz="0.0024" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0.08 0" rpy="1.57079633 0 0"/><geometry><cylinder radius="0.045" length="0.07"/></geometry><material name="light"/></visual>
    <visual><origin xyz="0 0.075 0.205"/><geometry><cylinder radius="0.035" length="0.41"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0.08 0" rpy="1.57079633 0 0"/><geometry><cylinder radius="0.045" length="0.07"/></geometry></collision>
    <collision><origin xyz="0 0.075 0.205"/><geometry><cylinder radius="0.035" length="0.41"/></geometry></collision>
  </link>

  <joint name="arm_elbow" type="revolute">
    <parent link="arm_upper"/>
    <child link="arm_forearm"/>
    <origin xyz="0 0 0.41"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="3.1" velocity="4" effort="60"/>
  </joint>
  <link name="arm_forearm">
    <inertial>
      <origin xyz="0 0.01 0.13"/>
      <mass value="1.2"/>
      <inertia ixx="0.018" iyy="0.018" izz="0.0011" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0.04 0" rpy="1.57079633 0 0"/><geometry><cylinder radius="0.045" length="0.15"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="0 0 0.175"/><geometry><cylinder radius="0.03" length="0.35"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0.04 0" rpy="1.57079633 0 0"/><geometry><cylinder radius="0.045" length="0.15"/></geometry></collision>
    <collision><origin xyz="0 0 0.175"/><geometry><cylinder radius="0.03" length="0.35"/></geometry></collision>
  </link>

  <joint name="arm_forearm_roll" type="revolute">
    <parent link="arm_forearm"/>
    <child link="arm_wrist_base"/>
    <origin xyz="0 0 0.35"/>
    <axis xyz="0 0 1"/>
    <limit lower="-4.7" upper="4.7" velocity="4" effort="30"/>
  </joint>
  <link name="arm_wrist_base">
    <inertial>
      <origin xyz="0 0 0.045"/>
      <mass value="0.6"/>
      <inertia ixx="0.0006" iyy="0.0006" izz="0.0004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.045"/><geometry><cylinder radius="0.035" length="0.09"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.045"/><geometry><cylinder radius="0.035" length="0.09"/></geometry></collision>
  </link>

  <joint name="arm_wrist_pitch" type="revolute">
    <parent link="arm_wrist_base"/>
    <child link="arm_wrist"/>
    <origin xyz="0 0 0.07"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.7" upper="1.7" velocity="4" effort="30"/>
  </joint>
  <link name="arm_wrist">
    <inertial>
      <origin xyz="0 0 0.06"/>
      <mass value="0.6"/>
      <inertia ixx="0.00086" iyy="0.00086" izz="0.00027" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.03" length="0.12"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.03" length="0.12"/></geometry></collision>
  </link>

  <joint name="arm_wrist_roll" type="revolute">
    <parent link="arm_wrist"/>
    <child link="arm_palm"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 0 1"/>
    <limit lower="-4.7" upper="4.7" velocity="4" effort="30"/>
  </joint>
  <link name="arm_palm">
    <inertial>
      <origin xyz="0 0 0.015"/>
      <mass value="0.5"/>
      <inertia ixx="0.0001" iyy="0.0002" izz="0.00024" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.015"/><geometry><box size="0.064 0.04 0.03"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.015"/><geometry><box size="0.064 0.04 0.03"/></geometry></collision>
  </link>

  <!-- The tool point is midway between the fingers, 0.02 m behind their tips. A grasped bar lies along y. -->
  <joint name="arm_palm_to_tool" type="fixed">
    <parent link="arm_palm"/>
    <child link="arm_tool"/>
    <origin xyz="0 0 0.09"/>
  </joint>
  <link name="arm_tool">
    <inertial>
      <origin xyz="0 0 -0.02"/>
      <mass value="0.1"/>
      <inertia ixx="5e-05" iyy="0.00011" izz="6.5e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.025 0 -0.0235"/><geometry><cylinder radius="0.007" length="0.073"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="0.025 0 0.013"/><geometry><sphere radius="0.007"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="-0.025 0 -0.0235"/><geometry><cylinder radius="0.007" length="0.073"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="-0.025 0 0.013"/><geometry><sphere radius="0.007"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0.025 0 -0.0235"/><geometry><cylinder radius="0.007" length="0.073"/></geometry></collision>
    <collision><origin xyz="0.025 0 0.013"/><geometry><sphere radius="0.007"/></geometry></collision>
    <collision><origin xyz="-0.025 0 -0.0235"/><geometry><cylinder radius="0.007" length="0.073"/></geometry></collision>
    <collision><origin xyz="-0.025 0 0.013"/><geometry><sphere radius="0.007"/></geometry></collision>
  </link>
</robot>
