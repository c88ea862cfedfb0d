<?xml version="1.0"?>
<!-- A frame for the IMU and for each of the vehicle file's sensors. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="mounts" params="rest">
    <xacro:if value="${len(rest) > 0}">
      <link name="${prefix}${rest[0]['name']}_link"/>
      <xacro:fixed_joint name="${rest[0]['name']}" parent="${rest[0]['parent']}"
                         xyz="${rest[0]['xyz']}" rpy="${rest[0]['rpy']}"/>
      <xacro:mounts rest="${rest[1:]}"/>
    </xacro:if>
  </xacro:macro>
  <xacro:mounts rest="${values.mounts}"/>
</robot>
