"""What the motion monitor can find. Where the sensors cannot tell two causes apart, the text names both."""

from tierod.estimation import imu_setup
from tierod.records.status import Condition, Level


def _fault(code: str, detail: str) -> Condition:
    return Condition(Level.FAULT, code, detail)


WHEEL_DEAD = _fault("encoder_dead", "the wheel's sensor reads zero while the car moves: check the sensor and its wire")
WHEEL_FROZEN = _fault("wheel_frozen", "the wheel's speed stays the same while the car's speed changes")
WHEEL_REVERSED = _fault("wheel_reversed", "the wheel's sensor says that the car moves the other way than it does")
WHEEL_SCALE = _fault(
    "wheel_scale", "the wheel's speed is not the car's: check its sensor, wheels.radius_m and the ticks per turn"
)
ACCELEROMETER = _fault(
    "accelerometer", "the accelerometer disagrees with both the wheel and the pedals, or the wheels are off the ground"
)
WHEEL_OR_ACCELEROMETER = _fault(
    "wheel_or_accelerometer", "the wheel's speed and the accelerometer disagree, and either may be wrong"
)
STUCK_THROTTLE = _fault("stuck_throttle", "the drive pushes harder than it is told: the throttle is stuck")
DEAD_BRAKE = _fault("dead_brake", "the car does not slow as it is told: the brake has failed, or the drive pushes on")
OVERSPEED = _fault(
    "overspeed", "the car is faster than it is told: check the throttle, the brake and the wheel's sensor"
)
AGAINST_GEAR = _fault(
    "against_gear", "the car moves against its gear: it rolls back, or its wheel's sensor is reversed"
)
ROLLING = _fault("rolling", "the car moves while told to stand: check the brake, the throttle and the wheel's sensor")
TOO_STEEP = _fault(
    "too_steep", "the car cannot climb this hill, so the brake holds it. If it is level, calibrate the IMU"
)
GYRO_DEAD = _fault("gyro_dead", "the gyroscope repeats one reading while the car turns")
GYRO_WRONG = _fault(
    "gyro_wrong",
    "the gyroscope disagrees with both the steering and the accelerometer: check it, and imu.rate_unit",
)
STEERING_LINK = _fault("steering_link", "the wheels do not follow the steering: check the servo or the link")
STEERING_LINK_OR_GYRO = _fault(
    "steering_link", "the car does not turn as it is steered: the servo or the link has failed, or else the gyroscope"
)
STEERING_REVERSED = imu_setup.STEERING_REVERSED
STEERING_REVERSED_OR_GYRO = _fault(
    "steering_reversed",
    "the car turns against its steering: the steering or the gyroscope is reversed, or the car rolls back. "
    "Drive some bends by hand, and the status says which",
)
WHEEL_OR_STEERING = _fault(
    "wheel_or_steering", "the car turns faster than it should: the wheel's speed reads low, or the steering is wrong"
)
POSE_FROZEN = _fault("pose_frozen", "the fixes on pose stay in one place while the car moves")
POSE_JUMP = _fault("pose_jump", "the fixes on pose jumped while the car moved, and did not come back")
POSE_DRIFT = _fault(
    "pose_drift", "pose and odometry part: the localisation is wrong, or else the wheel's sensor or the gyroscope"
)
ON_STAND = Condition(Level.WARNING, "on_stand", "safety.on_stand is true, so the car's motion is not checked")

WRONG_WHEEL = (WHEEL_DEAD, WHEEL_FROZEN, WHEEL_REVERSED, WHEEL_SCALE, WHEEL_OR_ACCELEROMETER)
