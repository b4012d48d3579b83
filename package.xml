<?xml version="1.0"?>
<package format="3">
  <name>ocs2_locomanip</name>
  <version>0.2.0</version>
  <description>Multi-contact planning and control for legged robots with arms</description>
  <maintainer email="maintainers@locomanip.invalid">The locomanip project</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend condition="$ROS_VERSION != 2">catkin</buildtool_depend>

  <depend>eigen</depend>
  <!-- Noetic has no coal, and its Pinocchio is too old. -->
  <depend condition="$ROS_VERSION != 1">pinocchio</depend>
  <depend condition="$ROS_VERSION != 1">coal</depend>
  <build_depend>nlohmann-json-dev</build_depend>
  <depend condition="$ROS_VERSION == 2">cyclonedds</depend>

  <!-- rosdep has no key for these. With LOCOMANIP_WITH_OCS2=1 in its environment, a workspace builds them first. -->
  <depend condition="$LOCOMANIP_WITH_OCS2 == 1">ocs2_sqp</depend>
  <depend condition="$LOCOMANIP_WITH_OCS2 == 1">ocs2_robotic_tools</depend>

  <export>
    <build_type condition="$ROS_VERSION != 2">catkin</build_type>
    <build_type condition="$ROS_VERSION == 2">cmake</build_type>
  </export>
</package>
