<?xml version="1.0"?>
<!-- The four corners: an optional spring, a knuckle at the front, and the wheel. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="sprung" value="${car.suspension is not None}"/>

  <xacro:macro name="carrier" params="name">
    <link name="${prefix}${name}_link">
      <xacro:inertial mass="${carrier_mass}" xx="${car.wheels.inertia_kgm2 / 10}" yy="${car.wheels.inertia_kgm2 / 10}"
                      zz="${car.wheels.inertia_kgm2 / 10}"/>
    </link>
  </xacro:macro>

  <xacro:macro name="disc" params="size thickness colour">
    <visual>
      <origin rpy="${pi / 2} 0 0"/>
      <geometry><cylinder radius="${size * radius}" length="${thickness * car.wheels.width_m}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <xacro:macro name="corner" params="corner x y steered">
    <xacro:property name="place" value="${x} ${y} ${radius}"/>
    <xacro:property name="below_spring" value="${corner + '_hub_link' if sprung else 'base_link'}"/>
    <xacro:if value="${sprung}">
      <xacro:carrier name="${corner}_hub"/>
      <joint name="${corner}_suspension" type="prismatic">
        <parent link="${prefix}base_link"/>
        <child link="${prefix}${corner}_hub_link"/>
        <origin xyz="${place}"/>
        <axis xyz="0 0 1"/>
        <limit lower="${-car.suspension.travel_m}" upper="${car.suspension.travel_m}"
               effort="${100 * total_mass}" velocity="100"/>
        <dynamics damping="${car.suspension.damping_ns_per_m}"/>
      </joint>
    </xacro:if>
    <xacro:if value="${steered}">
      <xacro:carrier name="${corner}_knuckle"/>
      <joint name="${corner}_steering" type="revolute">
        <parent link="${prefix}${below_spring}"/>
        <child link="${prefix}${corner}_knuckle_link"/>
        <origin xyz="${'0 0 0' if sprung else place}"/>
        <axis xyz="0 0 1"/>
        <!-- The inner wheel turns further than the virtual one. -->
        <limit lower="${-1.5 * car.steering.max_angle_rad}" upper="${1.5 * car.steering.max_angle_rad}"
               effort="${100 * total_mass * radius}" velocity="100"/>
      </joint>
    </xacro:if>

    <link name="${prefix}${corner}_wheel_link">
      <xacro:inertial mass="${wheel_mass - carrier_mass * (sprung + steered)}" xx="${car.wheels.inertia_kgm2 / 2}"
                      yy="${car.wheels.inertia_kgm2}" zz="${car.wheels.inertia_kgm2 / 2}"/>
      <xacro:disc size="1" thickness="1" colour="rubber"/>
      <collision>
        <origin rpy="${pi / 2} 0 0"/>
        <!-- Thin, so that the one point of contact is below the hub and not at either edge. -->
        <geometry><cylinder radius="${radius}" length="${car.wheels.width_m / 100}"/></geometry>
      </collision>
    </link>
    <joint name="${corner}_wheel" type="continuous">
      <parent link="${prefix}${corner + '_knuckle_link' if steered else below_spring}"/>
      <child link="${prefix}${corner}_wheel_link"/>
      <origin xyz="${'0 0 0' if steered or sprung else place}"/>
      <axis xyz="0 1 0"/>
    </joint>
    <link name="${prefix}${corner}_rim_link">
      <xacro:disc size="0.65" thickness="1.1" colour="metal"/>
    </link>
    <xacro:fixed_joint name="${corner}_rim" parent="${corner}_wheel_link"/>
    <xacro:paint link="${corner}_wheel_link" colour="rubber"/>
    <xacro:paint link="${corner}_rim_link" colour="metal"/>
  </xacro:macro>

  <xacro:corner corner="front_left" x="${wheelbase}" y="${car.wheels.front_track_m / 2}" steered="${True}"/>
  <xacro:corner corner="front_right" x="${wheelbase}" y="${-car.wheels.front_track_m / 2}" steered="${True}"/>
  <xacro:corner corner="rear_left" x="0" y="${car.wheels.rear_track_m / 2}" steered="${False}"/>
  <xacro:corner corner="rear_right" x="0" y="${-car.wheels.rear_track_m / 2}" steered="${False}"/>
</robot>
