<robot name="flap">
  <link name="world"/>
  <link name="flap">
    <inertial><origin xyz="0.3 0 0.5"/><mass value="3"/><inertia ixx="0.25" iyy="0.34" izz="0.09" ixy="0" ixz="0" iyz="0"/></inertial>
    <collision><origin xyz="0.3 0 0.5"/><geometry><box size="0.6 0.04 1"/></geometry></collision>
  </link>
  <joint name="hinge" type="revolute">
    <parent link="world"/><child link="flap"/><axis xyz="0 0 1"/><limit lower="-1.5" upper="0.2"/>
  </joint>
</robot>
