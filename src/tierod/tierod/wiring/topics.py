"""The topics that the parts take and give, each with the record that it carries."""

from typing import NamedTuple

from tierod.records import commands, hardware, perception, reports, status


class Topic(NamedTuple):
    """A topic's name within the car's namespace, and its record."""

    name: str
    record: type
    open: bool = False
    """Whether programs outside the stack may publish it too."""


TELEOP = Topic("teleop", commands.DriveCommand, open=True)
DRIVE = Topic("drive", commands.DriveCommand, open=True)
CMD_VEL = Topic("cmd_vel", commands.DriveCommand, open=True)
PROFILE = Topic("motion_profile", commands.Profile, open=True)
ESTOP = Topic("estop", bool, open=True)
SIGNALS = Topic("signals", hardware.Signals, open=True)
PWM = Topic("pwm", hardware.Pwm, open=True)
PATH = Topic("path", reports.Framed, open=True)
POSE = Topic("pose", reports.Framed, open=True)
LEADER = Topic("leader/pose", reports.Framed, open=True)
SCAN = Topic("scan", perception.Scan, open=True)

SENSORS = Topic("from the car", hardware.Sensors)
ACTUATION = Topic("to the car", hardware.Actuation)
HARDWARE_STATUS = Topic("hardware/status", hardware.HardwareStatus)
STEERING_FEEDBACK = Topic("hardware/steering", hardware.SteeringFeedback)
BRAKE_FEEDBACK = Topic("hardware/brake", hardware.BrakeFeedback)
RAW_IMU = Topic("imu/data_raw", hardware.ImuSample, open=True)
WHEEL_FEEDBACK = Topic("hardware/wheel", hardware.WheelFeedback)
MOTOR_FEEDBACK = Topic("hardware/motor", hardware.MotorFeedback)
READINGS = (HARDWARE_STATUS, STEERING_FEEDBACK, BRAKE_FEEDBACK, RAW_IMU, WHEEL_FEEDBACK, MOTOR_FEEDBACK)

STEERING_REPORT = Topic("steering/report", reports.SteeringReport)
BRAKE_REPORT = Topic("brake/report", reports.BrakeReport)
WHEEL_SPEED = Topic("wheel/speed", reports.WheelSpeed)
IMU = Topic("imu/data", hardware.ImuSample)
SLIP = Topic("slip", reports.Slip)
VERDICT = Topic("motion/verdict", reports.MotionVerdict)
ODOM = Topic("odom", reports.Odometry)
HEALTH = Topic("health", status.Health, open=True)
STATUS = Topic("vehicle/status", status.VehicleStatus)

CURVATURE = Topic("follower/curvature", commands.DriveCurvature, open=True)
OTHER_COMMAND = Topic("gate/other_command", commands.OtherCommand)
GATE_COMMAND = Topic("gate/command", commands.MotionCommand)
STEERING_COMMAND = Topic("steering/command", commands.SteeringCommand)
BRAKE_COMMAND = Topic("brake/command", commands.BrakeCommand)
STEERING_OUTPUT = Topic("hardware/steering_output", hardware.SteeringOutput)
BRAKE_OUTPUT = Topic("hardware/brake_output", hardware.BrakeOutput)
THROTTLE_OUTPUT = Topic("hardware/throttle_output", hardware.ThrottleOutput)
