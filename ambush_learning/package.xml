<?xml version="1.0"?>
<package format="3">
  <name>ambush_learning</name>
  <version>0.2.0</version>
  <description>NARE, the learned guidance of AMBUSH's search: its networks, their training and the inference service.</description>
  <maintainer email="maintainers@example.org">The AMBUSH maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ambush</exec_depend>
  <exec_depend>ambush_msgs</exec_depend>
  <exec_depend>ambush_planner</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
