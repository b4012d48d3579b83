<?xml version="1.0"?>
<!-- A chest with one drawer. The root is on the floor, in the middle of the chest's front; x points into it. -->
<robot name="chest">
  <link name="chest">
    <collision>
      <origin xyz="0.25 0 0.45"/>
      <geometry><box size="0.5 0.6 0.9"/></geometry>
    </collision>
  </link>

  <joint name="slide" type="prismatic">
    <parent link="chest"/>
    <child link="drawer"/>
    <origin xyz="0 0 0.76"/>
    <axis xyz="-1 0 0"/>
    <limit lower="0" upper="0.4" effort="0" velocity="0"/>
  </joint>

  <link name="drawer">
    <inertial>
      <origin xyz="0.2 0 0"/>
      <mass value="5"/>
      <inertia ixx="0.14" iyy="0.11" izz="0.22" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0.215 0 0"/>
      <geometry><box size="0.47 0.54 0.2"/></geometry>
    </collision>
    <!-- The handle: a bar on two stems. -->
    <collision>
      <origin xyz="-0.095 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.0125" length="0.24"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.0575 0.11 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.008" length="0.075"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.0575 -0.11 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.008" length="0.075"/></geometry>
    </collision>
  </link>
</robot>
