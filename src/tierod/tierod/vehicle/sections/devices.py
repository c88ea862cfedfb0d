"""The sections of a vehicle file for the built-in drivers."""

from typing import Literal

from pydantic import Field, model_validator

from tierod.files.models import Section

LARGEST_ERPM = 1e6


class EmulatedVesc(Section):
    """What VESC Tool sets on a real one. The driver never sees these."""

    timeout_s: float = Field(0.25, ge=0, le=60, description="The emulator's timeout; 0 is none. From the factory, 1.")
    timeout_brake_current_a: float = Field(35, ge=0, le=1000, description="It then brakes so. From the factory, 0.")
    min_erpm: float = Field(900, ge=0, le=LARGEST_ERPM, description="Asked for less, it lets the motor coast.")
    has_imu: bool = Field(True, description="If false, its IMU reads all zeros.")


class Vesc(Section):
    """A VESC's port, and how its motor speed maps to the car's."""

    port: str = Field("/dev/ttyACM0", min_length=1, description="The serial device.")
    baud_rate: int = Field(115200, ge=115200, le=4_000_000, description="Of a UART. USB ignores it.")
    erpm_per_mps: float = Field(
        4614, ge=-LARGEST_ERPM, le=LARGEST_ERPM, description="Electrical rpm. Negative if the motor runs backwards."
    )
    erpm_offset: float = Field(0, ge=-10_000, le=10_000, description="Added to every speed but zero.")
    lowest_erpm: float = Field(-100_000, ge=-LARGEST_ERPM, le=0, description="No command is below this,")
    highest_erpm: float = Field(100_000, ge=0, le=LARGEST_ERPM, description="or above this.")
    full_current_a: float = Field(50, gt=0, le=1000, description="The motor current that gives drive.full_brake_mps2.")
    max_brake_current_a: float = Field(1000, gt=0, le=1000, description="No more than this is ever asked for.")
    use_imu: bool = Field(True, description="False leaves `imu/data_raw` to another driver, or to none.")
    odom_frame: str = Field("odom", min_length=1, description="The frame of `odom`,")
    base_frame: str = Field("base_link", min_length=1, description="and its child frame.")
    publish_tf: bool = Field(True, description="The default of the odometry node's `publish_tf`.")
    emulator: EmulatedVesc = Field(default_factory=EmulatedVesc)

    @model_validator(mode="after")
    def _check_gain(self) -> "Vesc":
        if abs(self.erpm_per_mps) < 1:
            raise ValueError(f"erpm_per_mps is {self.erpm_per_mps:g}. It is some thousands on a 1:10 car.")
        return self

    def erpm(self, speed_mps: float) -> float:
        return min(max(self.erpm_per_mps * speed_mps + self.erpm_offset, self.lowest_erpm), self.highest_erpm)

    def speed_mps(self, erpm: float) -> float:
        """Whatever the offset, a motor at rest is a car at rest."""
        return (erpm - self.erpm_offset) / self.erpm_per_mps if abs(erpm) > abs(self.erpm_offset) else 0.0

    @property
    def top_speeds_mps(self) -> tuple[float, float]:
        """Forwards and in reverse, as magnitudes."""
        ends = self.speed_mps(self.lowest_erpm), self.speed_mps(self.highest_erpm)
        return abs(max(ends)), abs(min(ends))


class Phidget(Section):
    """A Phidget stepper controller that steers beside a CAN board."""

    current_limit_a: float = Field(gt=0, le=10, description="The motor's rated current, from its data sheet.")
    serial_number: int | None = Field(None, gt=0, lt=2**31, description="Of the controller or its hub. Else any.")
    hub_port: int | None = Field(None, ge=0, le=5, description="Of a VINT controller. Else any.")
    failsafe_s: float | None = Field(
        0.5, ge=0.5, le=30, description="With no call for so long, it lets go. `null` for one with no such timer."
    )


class CanBoard(Section):
    """A controller board on a CAN bus."""

    port: str = Field("can0", description="A SocketCAN interface, or a serial adapter's device.")
    bitrate_bps: Literal[250000, 500000, 1000000] = Field(500000, description="Of the bus. `ip link` sets SocketCAN's.")
    serial_baud: int = Field(1000000, ge=460800, le=4000000, description="To a serial adapter. Native USB ignores it.")
    timeout_s: float = Field(0.4, ge=0.2, le=2, description="With no command for so long, the board brakes.")
    phidget: Phidget | None = None
