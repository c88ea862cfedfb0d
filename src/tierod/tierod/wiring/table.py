"""The wiring table. Readings flow down it, and commands flow back up."""

from tierod.control.motion import MotionController
from tierod.estimation.wheel_speed import WheelSpeedEstimator
from tierod.hardware.bridge import Bridge
from tierod.records.status import STATUS_PERIOD_S
from tierod.safety.gate import TICK_S, Gate
from tierod.safety.modes import Modes
from tierod.wiring import adapters
from tierod.wiring import topics as t
from tierod.wiring.spec import Act, PartSpec, Queue, Take

_OUTPUTS = (t.STEERING_OUTPUT, t.BRAKE_OUTPUT, t.THROTTLE_OUTPUT)
_COMMANDS = (t.TELEOP, t.DRIVE, t.CMD_VEL)

PARTS = (
    PartSpec(
        "bridge",
        lambda config: Bridge(config.vehicle),
        takes=(
            Take(t.SENSORS, "on_sensors", gives=t.READINGS),
            Take(t.STEERING_OUTPUT, "on_steering", queue=Queue.NEWEST),
            Take(t.BRAKE_OUTPUT, "on_brake", queue=Queue.NEWEST),
            Take(t.THROTTLE_OUTPUT, "on_throttle", queue=Queue.NEWEST),
            Take(t.VERDICT, "on_verdict"),
            Take(t.SIGNALS, "on_signals", queue=Queue.LATCHED),
            Take(t.PWM, "on_pwm", queue=Queue.NEWEST),
            Take(t.STATUS, "on_status"),
        ),
        acts=(Act("actuation", t.ACTUATION, after=(t.SENSORS, *_OUTPUTS, t.VERDICT, t.SIGNALS, t.PWM, t.STATUS)),),
    ),
    PartSpec(
        "steering",
        adapters.make_steering,
        takes=(
            Take(t.STEERING_COMMAND, "on_command", queue=Queue.NEWEST),
            Take(t.STEERING_FEEDBACK, "on_feedback", gives=(t.STEERING_REPORT,)),
        ),
        acts=(Act("output", t.STEERING_OUTPUT, after=(t.STEERING_COMMAND, t.STEERING_FEEDBACK)),),
        adapter=adapters.SteeringAdapter,
        gains=("steering",),
        calibrates_after=t.STEERING_FEEDBACK,
        reports_after=t.STEERING_REPORT,
    ),
    PartSpec(
        "brake",
        adapters.make_brake,
        takes=(
            Take(t.BRAKE_COMMAND, "on_command", gives=(t.BRAKE_OUTPUT,), queue=Queue.NEWEST),
            Take(t.BRAKE_FEEDBACK, "on_feedback", gives=(t.BRAKE_REPORT,), along=t.BRAKE_COMMAND),
        ),
        gains=("brake",),
        calibrates_after=t.BRAKE_REPORT,
    ),
    PartSpec(
        "wheel_speed",
        lambda config: WheelSpeedEstimator(config.vehicle),
        takes=(
            Take(t.WHEEL_FEEDBACK, "on_feedback", gives=(t.WHEEL_SPEED,)),
            Take(t.STEERING_REPORT, "on_steering", along=t.WHEEL_FEEDBACK, only_if=adapters.has_several_wheels),
            Take(t.VERDICT, "on_verdict"),
        ),
    ),
    PartSpec(
        "imu",
        adapters.make_imu,
        takes=(
            Take(t.RAW_IMU, "on_sample", gives=(t.IMU,)),
            Take(t.WHEEL_SPEED, "on_wheel_speed", along=t.RAW_IMU),
            Take(t.STEERING_REPORT, "on_steering", along=t.RAW_IMU),
            Take(t.VERDICT, "on_verdict"),
        ),
        calibrates_after=t.IMU,
    ),
    PartSpec(
        "slip",
        adapters.make_slip,
        takes=(
            Take(t.IMU, "on_imu", gives=(t.SLIP,)),
            Take(t.WHEEL_SPEED, "on_wheel_speed", along=t.IMU),
            Take(t.STEERING_REPORT, "on_steering", along=t.IMU),
        ),
    ),
    PartSpec(
        "motion",
        lambda config: MotionController(config.vehicle),
        takes=(
            Take(
                t.GATE_COMMAND,
                "on_command",
                gives=(t.STEERING_COMMAND, t.BRAKE_COMMAND, t.THROTTLE_OUTPUT),
                queue=Queue.NEWEST,
            ),
            Take(t.WHEEL_SPEED, "on_wheel_speed", gives=(t.VERDICT,)),
            Take(t.STEERING_REPORT, "on_steering", queue=Queue.NEWEST, along=t.WHEEL_SPEED),
            Take(t.IMU, "on_imu", along=t.WHEEL_SPEED),
        ),
        gains=("speed_control", "curvature_control"),
        reports_after=t.WHEEL_SPEED,
    ),
    PartSpec(
        "gate",
        lambda config: Gate(config.vehicle),
        takes=(
            Take(t.TELEOP, "on_teleop"),
            Take(t.DRIVE, "on_drive"),
            Take(t.CURVATURE, "on_curvature", along=t.DRIVE),
            Take(t.CMD_VEL, "on_cmd_vel"),
            Take(t.PROFILE, "on_profile", queue=Queue.ONCE),
            Take(t.ESTOP, "on_estop", queue=Queue.LATCHED),
            Take(t.WHEEL_SPEED, "on_wheel_speed", queue=Queue.NEWEST, only_if=adapters.limits_cornering),
            Take(t.SLIP, "on_slip", only_if=lambda config: config.vehicle.drive.type == "pedal"),
            Take(t.STATUS, "on_status"),
        ),
        acts=(
            Act("forward", t.GATE_COMMAND, after=(*_COMMANDS, t.ESTOP)),
            Act("repeat", t.GATE_COMMAND, every_s=TICK_S),
            Act("other_command", t.OTHER_COMMAND, after=(t.CMD_VEL, t.PROFILE)),
        ),
        adapter=adapters.GateAdapter,
        reports_after=t.GATE_COMMAND,
    ),
    PartSpec(
        "modes",
        lambda config: Modes(config.vehicle),
        takes=(
            Take(t.HEALTH, "on_health", queue=Queue.SHARED),
            Take(t.HARDWARE_STATUS, "on_hardware"),
            Take(t.WHEEL_SPEED, "on_wheel_speed", along=t.HEALTH),
            Take(t.ESTOP, "on_estop_message", queue=Queue.LATCHED),
        ),
        acts=(Act("status", t.STATUS, (t.HEALTH, t.HARDWARE_STATUS, t.WHEEL_SPEED, t.ESTOP), STATUS_PERIOD_S),),
        supervised=False,
    ),
    PartSpec(
        "odometry",
        adapters.make_odometry,
        takes=(
            Take(t.WHEEL_SPEED, "on_wheel_speed", gives=(t.ODOM,)),
            Take(t.IMU, "on_imu", along=t.WHEEL_SPEED),
            Take(t.STEERING_REPORT, "on_steering", along=t.WHEEL_SPEED),
            Take(t.SLIP, "on_slip", along=t.WHEEL_SPEED),
            Take(t.VERDICT, "on_verdict"),
        ),
    ),
    PartSpec(
        "follower",
        adapters.make_follower,
        takes=(
            Take(t.ODOM, "on_odometry", gives=(t.CURVATURE, t.DRIVE), queue=Queue.NEWEST),
            Take(t.POSE, "on_fix", along=t.ODOM),
            Take(t.PATH, "on_path", queue=Queue.LATCHED, only_if=adapters.navigates_by("path")),
            Take(t.SCAN, "on_scan", queue=Queue.NEWEST, only_if=adapters.navigates_by("scan")),
            Take(t.LEADER, "on_leader", only_if=adapters.navigates_by("leader")),
            Take(t.DRIVE, "on_other_drive", along=t.ODOM),
            Take(t.OTHER_COMMAND, "on_other_command", along=t.ODOM),
            Take(t.VERDICT, "on_verdict"),
            Take(t.STATUS, "on_status"),
        ),
        adapter=adapters.FollowerAdapter,
        gains=("following", "convoy"),
    ),
)
