<?xml version="1.0"?>
<package format="3">
  <name>ambush_sim</name>
  <version>0.2.0</version>
  <description>The simulator and the autonomous evader of AMBUSH, its adapter for Gazebo and Stage, and a bridge to Gazebo.</description>
  <maintainer email="maintainers@example.org">The AMBUSH maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ambush</exec_depend>
  <exec_depend>ambush_msgs</exec_depend>
  <exec_depend>ambush_planner</exec_depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros_gz_interfaces</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
