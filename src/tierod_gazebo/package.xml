<?xml version="1.0"?>
<package format="3">
  <name>tierod_gazebo</name>
  <version>0.1.0</version>
  <description>The Gazebo 11 model plugin of tierod. Without Gazebo, nothing is built.</description>
  <maintainer email="maintainers@tierod.invalid">tierod maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend>pkg-config</buildtool_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
