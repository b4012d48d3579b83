<?xml version="1.0"?>
<package format="3">
  <name>ocs2_locomanip</name>
  <version>0.1.0</version>
  <description>Multi-contact planning and control for legged robots with arms</description>
  <maintainer email="maintainers@locomanip.invalid">The locomanip project</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend condition="$ROS_VERSION != 2">catkin</buildtool_depend>

  <depend>eigen</depend>
  <depend>pinocchio</depend>
  <depend>coal</depend>
  <build_depend>nlohmann-json-dev</build_depend>

  <!-- Optional. They are named so that a workspace that has them builds them first. -->
  <depend>hpipm</depend>
  <depend>ocs2_sqp</depend>
  <depend>ocs2_robotic_tools</depend>

  <export>
    <build_type condition="$ROS_VERSION != 2">catkin</build_type>
    <build_type condition="$ROS_VERSION == 2">cmake</build_type>
  </export>
</package>
