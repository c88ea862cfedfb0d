"""What passes to and from a car. Each record has a tierod_msgs twin with the same fields, or a standard type."""

from dataclasses import dataclass, field

SIMULATORS = {"sim": "builtin", "gazebo": "gazebo"}
"""The kinds of hardware that are simulated, and the physics of each."""
FORWARD, REVERSE = 1, -1
SENSOR_PERIOD_S = 0.02
STEERING_PERIOD_S = 0.01


@dataclass(slots=True)
class SteeringFeedback:
    """The steering's raw sensors."""

    stamp_s: float
    potentiometer_counts: list[float]
    stepper_steps: int
    encoder_ticks: int
    moving: bool


@dataclass(slots=True)
class BrakeFeedback:
    """The brake's pressures and position."""

    stamp_s: float
    front_bar: float
    rear_bar: float
    position: float


@dataclass(slots=True)
class WheelFeedback:
    """The wheels' ticks since the last reading, or their speeds."""

    stamp_s: float
    tick_ages_s: list[float]
    gear: int
    tick_wheels: list[int] = field(default_factory=list)
    speeds_mps: list[float] = field(default_factory=list)


@dataclass(slots=True)
class ImuSample:
    """Specific force and angular velocity."""

    stamp_s: float
    acceleration_mps2: tuple[float, float, float]
    rate_radps: tuple[float, float, float]


@dataclass(slots=True)
class MotorFeedback:
    """A motor controller's currents and temperatures."""

    stamp_s: float
    motor_current_a: float
    battery_current_a: float
    duty: float
    electrical_radps: float
    controller_temperature_c: float
    motor_temperature_c: float


@dataclass(slots=True)
class HardwareStatus:
    """The car's switches, and the device's own state."""

    stamp_s: float = 0.0
    simulated: bool = False
    engage_at_start: bool = False
    estop: bool = False
    pause: bool = False
    driver_override: bool = False
    lever_neutral: bool = False
    active: bool = False
    battery_v: float = 0.0
    button_presses: int = 0
    fault: str = ""
    warning: str = ""


@dataclass(slots=True)
class Sensors:
    """One reading from a car. Each part is there only when it has a new sample."""

    steering: SteeringFeedback | None = None
    brake: BrakeFeedback | None = None
    wheel: WheelFeedback | None = None
    imu: ImuSample | None = None
    status: HardwareStatus | None = None
    motor: MotorFeedback | None = None


@dataclass(slots=True)
class SteeringOutput:
    """The steering actuator's set point: steps, a servo command or a torque."""

    engaged: bool = False
    target: float = 0.0
    speed: float = 0.0


@dataclass(slots=True)
class BrakeOutput:
    """The brake's position, from 0 to 1."""

    position: float = 0.0


@dataclass(slots=True)
class ThrottleOutput:
    """The throttle from 0 to 1, the gear, and the speed for a device with its own loop."""

    throttle: float = 0.0
    gear: int = FORWARD
    speed_mps: float = 0.0


@dataclass(slots=True)
class Signals:
    """The lamps and the horn."""

    left: bool = False
    right: bool = False
    headlights: bool = False
    horn: bool = False


@dataclass(slots=True)
class Pwm:
    """Duties from 0 to 1, for a board's spare outputs."""

    duties: list[float] = field(default_factory=list)


@dataclass(slots=True)
class Actuation:
    """One write to a car. While `active`, the car must brake by itself if the writes stop."""

    active: bool = False
    steering: SteeringOutput = field(default_factory=SteeringOutput)
    brake: BrakeOutput = field(default_factory=BrakeOutput)
    throttle: ThrottleOutput = field(default_factory=ThrottleOutput)
    signals: Signals = field(default_factory=Signals)
    pwm: list[float] = field(default_factory=list)
    backup_stop: bool = False
    """The throttle or the brake has failed: cut the drive, and apply any other brake that the car has."""
