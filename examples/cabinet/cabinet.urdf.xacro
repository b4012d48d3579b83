<?xml version="1.0"?>
<!-- A cabinet with a drawer above a door. The root is on the floor, in the middle of its front; x points into it. -->
<robot name="cabinet" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="box" params="size at">
    <collision>
      <origin xyz="${at}"/>
      <geometry><box size="${size}"/></geometry>
    </collision>
  </xacro:macro>

  <!-- A bar on two stems, 0.075 m off a face at x = -0.02. Roll 0 stands it upright. -->
  <xacro:macro name="handle" params="y z roll">
    <collision>
      <origin xyz="-0.095 ${y} ${z}" rpy="${roll} 0 0"/>
      <geometry><cylinder radius="0.0125" length="0.2"/></geometry>
    </collision>
    <xacro:box size="0.075 0.016 0.016" at="-0.0575 ${y + 0.09 * sin(roll)} ${z - 0.09 * cos(roll)}"/>
    <xacro:box size="0.075 0.016 0.016" at="-0.0575 ${y - 0.09 * sin(roll)} ${z + 0.09 * cos(roll)}"/>
  </xacro:macro>

  <link name="carcass">
    <xacro:box size="0.5 0.54 1.15" at="0.252 0 0.575"/>
  </link>

  <joint name="slide" type="prismatic">
    <parent link="carcass"/>
    <child link="drawer"/>
    <origin xyz="0 0 1.03"/>
    <axis xyz="-1 0 0"/>
    <limit lower="0" upper="0.35" effort="0" velocity="0"/>
  </joint>
  <link name="drawer">
    <inertial>
      <origin xyz="0.2 0 0"/>
      <mass value="4"/>
      <inertia ixx="0.09" iyy="0.08" izz="0.15" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <xacro:box size="0.47 0.5 0.18" at="0.215 0 0"/>
    <xacro:handle y="0" z="0" roll="${pi / 2}"/>
  </link>

  <joint name="hinge" type="revolute">
    <parent link="carcass"/>
    <child link="door"/>
    <origin xyz="0 0.25 0.52"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="${pi / 2}" effort="0" velocity="0"/>
  </joint>
  <link name="door">
    <inertial>
      <origin xyz="-0.01 -0.25 0"/>
      <mass value="5"/>
      <inertia ixx="0.37" iyy="0.27" izz="0.1" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <xacro:box size="0.02 0.5 0.8" at="-0.01 -0.25 0"/>
    <xacro:handle y="-0.43" z="0.25" roll="0"/>
  </link>
</robot>
