<?xml version="1.0"?>
<!-- What only Gazebo reads. tierod.sim.gazebo.model works out the values in `gazebo`. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="contact" params="corner axle_share">
    <gazebo reference="${prefix}${corner}_wheel_link">
      <mu1>${gazebo.friction}</mu1>
      <mu2>${gazebo.friction}</mu2>
      <kp>${gazebo.tyre_spring}</kp>
      <kd>${gazebo.tyre_damper}</kd>
      <maxVel>10</maxVel>
      <minDepth>0</minDepth>
      <maxContacts>1</maxContacts>
    </gazebo>
    <xacro:if value="${sprung}">
      <!-- The spring is preloaded, so that the standing car rests in the middle of its travel. -->
      <gazebo reference="${corner}_suspension">
        <implicitSpringDamper>true</implicitSpringDamper>
        <springStiffness>${car.suspension.stiffness_n_per_m}</springStiffness>
        <springReference>${-gazebo.gravity * body_mass * axle_share / 2 / car.suspension.stiffness_n_per_m}</springReference>
      </gazebo>
    </xacro:if>
  </xacro:macro>
  <xacro:contact corner="front_left" axle_share="${body_x / wheelbase}"/>
  <xacro:contact corner="front_right" axle_share="${body_x / wheelbase}"/>
  <xacro:contact corner="rear_left" axle_share="${1 - body_x / wheelbase}"/>
  <xacro:contact corner="rear_right" axle_share="${1 - body_x / wheelbase}"/>

  <!-- Well damped, or the car would bounce off a barrier. -->
  <gazebo reference="${prefix}body_link">
    <kp>${gazebo.tyre_spring}</kp>
    <kd>${10 * gazebo.tyre_damper}</kd>
  </gazebo>

  <xacro:macro name="fan" params="tag angles">
    <xacro:element xacro:name="${tag}">
      <samples>${angles['count']}</samples>
      <min_angle>${angles['first']}</min_angle>
      <max_angle>${angles['last']}</max_angle>
    </xacro:element>
  </xacro:macro>

  <!-- The sensors are off: the plugin runs each when a reading is due. -->
  <xacro:macro name="sensors" params="rest">
    <xacro:if value="${len(rest) > 0}">
      <xacro:property name="sensor" value="${rest[0]}"/>
      <gazebo reference="${prefix}base_link">
        <sensor name="${sensor['name']}" type="${sensor['type']}">
          <pose>${sensor['pose']}</pose>
          <always_on>false</always_on>
          <update_rate>1</update_rate>
          <xacro:if value="${sensor['type'] == 'ray'}">
            <ray>
              <scan>
                <xacro:fan tag="horizontal" angles="${sensor['azimuths']}"/>
                <xacro:fan tag="vertical" angles="${sensor['elevations']}"/>
              </scan>
              <!-- From 0, since Gazebo would see through whatever is nearer than the minimum. -->
              <range><min>0</min><max>${sensor['reach']}</max></range>
            </ray>
          </xacro:if>
          <xacro:if value="${sensor['type'] == 'camera'}">
            <camera>
              <horizontal_fov>${car.sensors.camera.field_of_view_rad}</horizontal_fov>
              <image>
                <width>${car.sensors.camera.width_px}</width>
                <height>${car.sensors.camera.height_px}</height>
                <format>R8G8B8</format>
              </image>
              <clip><near>${radius / 3}</near><far>500</far></clip>
            </camera>
          </xacro:if>
        </sensor>
      </gazebo>
      <xacro:sensors rest="${rest[1:]}"/>
    </xacro:if>
  </xacro:macro>
  <xacro:sensors rest="${gazebo.sensors}"/>

  <gazebo>
    <plugin name="tierod" filename="libtierod_gazebo.so">
      <socket>${gazebo.socket}</socket>
      <start>${gazebo.start}</start>
      <substeps>${gazebo.substeps}</substeps>
      <sensors>${' '.join([sensor['name'] for sensor in gazebo.sensors])}</sensors>
      <imu_position>${' '.join([str(value) for value in car.imu.position_m])}</imu_position>
      <steering_torque>${100 * total_mass * radius}</steering_torque>
    </plugin>
  </gazebo>
</robot>
