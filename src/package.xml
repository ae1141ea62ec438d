<?xml version="1.0"?>
<package format="3">
  <name>ambush</name>
  <version>0.2.0</version>
  <description>The AMBUSH pursuit engine: scenarios, geometry, search and simulation, with no ROS in it.</description>
  <maintainer email="maintainers@example.org">The AMBUSH maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <!-- The rest are missing from rosdep or too old there. pip installs all that pyproject.toml lists. -->
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-networkx</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
