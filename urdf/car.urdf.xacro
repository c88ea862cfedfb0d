<?xml version="1.0"?>
<!-- Any car, from its vehicle file. tierod.vehicle.urdf fills in the file's defaults and passes it here. -->
<robot name="car" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="values" default=""/>
  <xacro:property name="values" value="${xacro.load_yaml('$(arg values)')}" lazy_eval="false"/>
  <xacro:property name="car" value="${values.car}"/>
  <xacro:property name="prefix" value="${values.prefix}"/>
  <xacro:property name="gazebo" value="${values.gazebo}"/>

  <xacro:property name="wheelbase" value="${car.chassis.cg_to_front_m + car.chassis.cg_to_rear_m}"/>
  <xacro:property name="radius" value="${car.wheels.radius_m}"/>
  <xacro:property name="wheel_mass" value="${car.wheels.mass_kg}"/>

  <!-- Knuckles and hubs take their mass from the wheels, so that the whole car has the file's mass and inertia. -->
  <xacro:property name="carrier_mass" value="${wheel_mass / 4}"/>
  <xacro:property name="mass_factor" value="${1 if gazebo is None else car.simulation.mass_factor}"/>
  <xacro:property name="total_mass" value="${car.chassis.mass_kg * mass_factor}"/>
  <xacro:property name="body_mass" value="${total_mass - 4 * wheel_mass}"/>
  <xacro:property name="cg_x" value="${car.chassis.cg_to_rear_m}"/>
  <xacro:property name="body_x" value="${(total_mass * cg_x - 2 * wheel_mass * wheelbase) / body_mass}"/>
  <xacro:property name="body_z" value="${(total_mass * car.chassis.cg_height_m - 4 * wheel_mass * radius) / body_mass}"/>
  <xacro:property name="wheels_yaw_inertia" value="${2 * car.wheels.inertia_kgm2 + 2 * wheel_mass * (
      (wheelbase - cg_x)**2 + cg_x**2 + (car.wheels.front_track_m**2 + car.wheels.rear_track_m**2) / 4)}"/>
  <xacro:property name="total_yaw_inertia" value="${car.chassis.yaw_inertia_kgm2 * mass_factor}"/>
  <xacro:property name="body_yaw_inertia" value="${max(total_yaw_inertia / 10,
      total_yaw_inertia - wheels_yaw_inertia - body_mass * (body_x - cg_x)**2)}"/>
  <xacro:property name="body_roll_inertia" value="${min(body_yaw_inertia,
      body_mass * (car.body.width_m**2 + car.body.height_m**2) / 24)}"/>

  <xacro:macro name="inertial" params="mass xx yy zz xyz:='0 0 0'">
    <inertial>
      <origin xyz="${xyz}"/>
      <mass value="${mass}"/>
      <inertia ixx="${xx}" iyy="${yy}" izz="${zz}" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </xacro:macro>

  <xacro:macro name="fixed_joint" params="name parent:=base_link xyz:='0 0 0' rpy:='0 0 0'">
    <joint name="${name}_mount" type="fixed">
      <parent link="${prefix}${parent}"/>
      <child link="${prefix}${name}_link"/>
      <origin xyz="${xyz}" rpy="${rpy}"/>
    </joint>
  </xacro:macro>

  <link name="${prefix}base_link"/>
  <xacro:include filename="body.xacro"/>
  <xacro:include filename="wheels.xacro"/>
  <xacro:include filename="mounts.xacro"/>
  <xacro:if value="${gazebo is not None}">
    <xacro:include filename="gazebo.xacro"/>
  </xacro:if>
</robot>
