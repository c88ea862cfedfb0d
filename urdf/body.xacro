<?xml version="1.0"?>
<!-- The body, in simple shapes that scale with the car. Gazebo gives a link one colour, so each colour is a link. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="paint"><color rgba="0.05 0.15 0.8 1"/></material>
  <material name="glass"><color rgba="0.12 0.16 0.22 1"/></material>
  <material name="rubber"><color rgba="0.08 0.08 0.08 1"/></material>
  <material name="metal"><color rgba="0.85 0.85 0.85 1"/></material>
  <xacro:property name="gazebo_colours"
                  value="${dict(paint='Blue', glass='DarkGrey', rubber='FlatBlack', metal='White')}"/>
  <xacro:macro name="paint" params="link colour">
    <xacro:if value="${gazebo is not None}">
      <gazebo reference="${prefix}${link}"><material>Gazebo/${gazebo_colours[colour]}</material></gazebo>
    </xacro:if>
  </xacro:macro>

  <xacro:property name="width" value="${car.body.width_m}"/>
  <xacro:property name="tail" value="${-car.body.rear_overhang_m}"/>
  <xacro:property name="nose" value="${tail + car.body.length_m}"/>
  <xacro:property name="sill" value="${car.body.ground_clearance_m}"/>
  <xacro:property name="roof" value="${car.body.height_m}"/>
  <xacro:property name="waist" value="${min(2.25 * radius, sill + 0.65 * (roof - sill))}"/>
  <xacro:property name="bumper" value="${(waist - sill) / 2}"/>
  <xacro:property name="narrow" value="${min(car.wheels.front_track_m, car.wheels.rear_track_m) - 2 * car.wheels.width_m}"/>
  <!-- The bodywork is only as wide as the wheels, so that they show. Collisions use the full width. -->
  <xacro:property name="flanks" value="${min(width, car.wheels.rear_track_m + 0.8 * car.wheels.width_m)}"/>
  <xacro:property name="cabin" value="${roof - waist}"/>
  <xacro:property name="cabin_back" value="${0.05 * wheelbase}"/>
  <xacro:property name="cabin_front" value="${0.6 * wheelbase}"/>

  <xacro:macro name="block" params="back front low high across colour y:=0">
    <xacro:if value="${front > back and high > low}">
      <visual>
        <origin xyz="${(back + front) / 2} ${y} ${(low + high) / 2}"/>
        <geometry><box size="${front - back} ${across} ${high - low}"/></geometry>
        <material name="${colour}"/>
      </visual>
    </xacro:if>
  </xacro:macro>

  <xacro:macro name="roll" params="x z size across colour y:=0">
    <visual>
      <origin xyz="${x} ${y} ${z}" rpy="${pi / 2} 0 0"/>
      <geometry><cylinder radius="${size}" length="${across}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <!-- A slab that slopes from the roof at x down to the waist, `run` further on. Its underside is hidden in the body. -->
  <xacro:macro name="screen" params="x run">
    <xacro:property name="slope" value="${atan2(cabin, fabs(run)) * (1 if run > 0 else -1)}"/>
    <xacro:property name="depth" value="${min(cabin, waist - sill) * cos(slope)}"/>
    <visual>
      <origin xyz="${x + run / 2 - depth / 2 * sin(slope)} 0 ${waist + cabin / 2 - depth / 2 * cos(slope)}"
              rpy="0 ${slope} 0"/>
      <geometry><box size="${hypot(run, cabin)} ${0.98 * narrow} ${depth}"/></geometry>
      <material name="glass"/>
    </visual>
  </xacro:macro>

  <link name="${prefix}body_link">
    <xacro:inertial mass="${body_mass}" xyz="${body_x} 0 ${body_z}" xx="${body_roll_inertia}" yy="${body_yaw_inertia}"
                    zz="${body_yaw_inertia}"/>
    <collision>
      <origin xyz="${(tail + nose) / 2} 0 ${(sill + waist) / 2}"/>
      <geometry><box size="${nose - tail} ${width} ${waist - sill}"/></geometry>
    </collision>
    <xacro:block back="${tail + bumper}" front="${nose - bumper}" low="${sill}" high="${waist}" across="${flanks}" colour="paint"/>
    <xacro:roll x="${nose - bumper}" z="${sill + bumper}" size="${bumper}" across="${flanks}" colour="paint"/>
    <xacro:roll x="${tail + bumper}" z="${sill + bumper}" size="${bumper}" across="${flanks}" colour="paint"/>
    <xacro:block back="${1.2 * radius}" front="${wheelbase - 1.3 * radius}" low="${sill}" high="${sill + bumper}"
                 across="${min(width, car.wheels.front_track_m)}" colour="paint"/>
    <xacro:block back="${cabin_back}" front="${cabin_front}" low="${roof - cabin / 10}" high="${roof}"
                 across="${1.02 * narrow}" colour="paint"/>
    <xacro:block back="${0.3 * wheelbase}" front="${0.34 * wheelbase}" low="${waist}" high="${roof}"
                 across="${1.02 * narrow}" colour="paint"/>
  </link>

  <link name="${prefix}glass_link">
    <xacro:block back="${cabin_back}" front="${cabin_front}" low="${waist}" high="${roof - cabin / 10}"
                 across="${0.98 * narrow}" colour="glass"/>
    <xacro:screen x="${cabin_front}" run="${0.45 * wheelbase}"/>
    <xacro:screen x="${cabin_back}" run="${0.5 * (tail + bumper) - cabin_back - 0.1 * wheelbase}"/>
  </link>

  <link name="${prefix}lamps_link">
    <xacro:roll x="${nose - 0.35 * bumper}" y="${0.33 * flanks}" z="${sill + 1.3 * bumper}" size="${0.35 * bumper}"
                across="${0.2 * flanks}" colour="metal"/>
    <xacro:roll x="${nose - 0.35 * bumper}" y="${-0.33 * flanks}" z="${sill + 1.3 * bumper}" size="${0.35 * bumper}"
                across="${0.2 * flanks}" colour="metal"/>
  </link>

  <xacro:fixed_joint name="body"/>
  <xacro:fixed_joint name="glass"/>
  <xacro:fixed_joint name="lamps"/>
  <xacro:paint link="body_link" colour="paint"/>
  <xacro:paint link="glass_link" colour="glass"/>
  <xacro:paint link="lamps_link" colour="metal"/>
</robot>
