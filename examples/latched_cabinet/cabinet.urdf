<?xml version="1.0"?>
<!-- A switch cabinet whose door has a turning handle. The root is on the floor, in the middle of its front; x points into it. -->
<robot name="cabinet">
  <link name="carcass">
    <collision>
      <origin xyz="0.202 0 0.7"/>
      <geometry><box size="0.4 0.64 1.4"/></geometry>
    </collision>
  </link>

  <joint name="hinge" type="revolute">
    <parent link="carcass"/>
    <child link="door"/>
    <origin xyz="0 0.3 0.85"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="1.9" effort="0" velocity="0"/>
  </joint>
  <link name="door">
    <inertial>
      <origin xyz="-0.01 -0.3 0"/>
      <mass value="8"/>
      <inertia ixx="0.91" iyy="0.67" izz="0.24" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="-0.01 -0.3 0"/>
      <geometry><box size="0.02 0.6 1.0"/></geometry>
    </collision>
  </link>

  <!-- A handle that hangs from its stem, and turns about it. -->
  <joint name="handle" type="revolute">
    <parent link="door"/>
    <child link="handle"/>
    <origin xyz="-0.095 -0.5 0.05"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.2" upper="0" effort="0" velocity="0"/>
  </joint>
  <link name="handle">
    <inertial>
      <mass value="0.3"/>
      <inertia ixx="0.002" iyy="0.002" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 -0.06"/>
      <geometry><cylinder radius="0.0125" length="0.14"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.0375 0 0"/>
      <geometry><box size="0.075 0.016 0.016"/></geometry>
    </collision>
  </link>
</robot>
