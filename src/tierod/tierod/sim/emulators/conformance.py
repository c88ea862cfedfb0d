"""Tries a driver on a pseudo-terminal, with what a real cable and device can do to it."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from random import Random

from tierod.errors import DeviceError
from tierod.hardware.driver import Driver, find_driver
from tierod.records.hardware import Actuation, Sensors, ThrottleOutput
from tierod.sim.emulators.wire import EmulatedPort, Emulator, make_emulator
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.car import STEP_S, SimulatedCar
from tierod.vehicle.simulation import VehicleFile

HUNG_S = 60.0
SLOW_READ_S = 2.0
DRIVING = Actuation(True, throttle=ThrottleOutput(1.0, speed_mps=2.0))
NEEDED = ("steering", "brake", "wheel", "status")


class _Bench:
    """The driver, and a device before it. The car stands still, whatever the device tells it."""

    def __init__(self, hardware: str, vehicle: VehicleFile, link: Path) -> None:
        driver = find_driver(hardware)
        self.open: Callable[[str], Driver] = lambda port: driver(vehicle, port, lambda: self.car.stamp_s)
        self.car = SimulatedCar(vehicle, BicycleBody(vehicle, (0.0, 0.0, 0.0)), seed=0, epoch_s=time.time())
        self.device: Emulator | None = make_emulator(hardware, vehicle) if driver.emulator else None
        self.garbage: Random | None = None
        self.outputs, self.fastest_mps = Actuation(), 0.0
        self.wire = EmulatedPort(self, link, self.car.faults, seed=0)
        self.driver = self.open(str(link))

    def exchange(self, received: bytes, sensors: Sensors, now: float) -> tuple[bytes, Actuation]:
        answer = b""
        self.fastest_mps = max([self.fastest_mps, *map(abs, sensors.wheel.speeds_mps if sensors.wheel else ())])
        if self.device:
            answer, self.outputs = self.device.exchange(received, sensors, now)
        return self.garbage.randbytes(64) if self.garbage else answer, self.outputs

    def run(self, seconds: float, command: Actuation | None = DRIVING) -> list[Sensors]:
        readings = []
        for _ in range(round(seconds / STEP_S)):
            self.wire.send(self.car.step(), self.car.time_s)
            began_s = time.monotonic()
            readings.append(self.driver.read(STEP_S))
            _expect(time.monotonic() - began_s < SLOW_READ_S, "read waits far longer than its timeout_s")
            if command:
                self.driver.write(command)
        return [each for each in readings if each]


def _expect(condition: object, complaint: str) -> None:
    if not condition:
        raise AssertionError(complaint)


def _missing_port(bench: _Bench) -> None:
    with suppress(DeviceError):
        bench.open("/dev/tierod-no-such-device")
        _expect(False, "it opened a port that does not exist")


def _silence(bench: _Bench) -> None:
    bench.run(0.5)
    bench.device = None
    with suppress(DeviceError):
        bench.run(0.3)
        _expect(not any(each.wheel or each.steering for each in bench.run(0.5)), "it invents readings")


def _garbage(bench: _Bench) -> None:
    bench.garbage = Random(0)
    with suppress(DeviceError):
        _expect(not any(each.wheel for each in bench.run(2.0)), "it takes random bytes for readings. Add a checksum")


def _deaf_device(bench: _Bench) -> None:
    bench.run(0.5)
    with suppress(DeviceError):
        for step in range(20_000):
            bench.driver.write(Actuation(True, throttle=ThrottleOutput(step % 2, speed_mps=step % 2)))


def _unplugging(bench: _Bench) -> None:
    bench.run(0.5)
    bench.car.faults.add("unplugged")
    with suppress(DeviceError):
        bench.run(5.0)
        _expect(False, "it raises no DeviceError, so the bridge would never open the port again")


def _readings(bench: _Bench) -> None:
    bench.run(1.0)
    readings = bench.run(1.0)
    for part in NEEDED:
        stamps_s = [getattr(each, part).stamp_s for each in readings if getattr(each, part)]
        _expect(len(stamps_s) >= (5 if part == "status" else 20), f"only {len(stamps_s)} {part} readings a second")
        _expect(abs(stamps_s[-1] - bench.car.stamp_s) < 0.5, f"the stamps of {part} are not from `clock`")
    _expect(bench.outputs.throttle.throttle, "the throttle does not reach the device")


def _line_noise(bench: _Bench) -> None:
    bench.run(1.0)
    bench.car.faults.add("line_noise")
    wheels = [each.wheel for each in bench.run(10.0) if each.wheel]
    _expect(len(wheels) > 100, "the readings stop")
    speeds_mps = [speed_mps for each in wheels for speed_mps in each.speeds_mps]
    _expect(all(abs(each) < bench.fastest_mps + 0.1 for each in speeds_mps), "a damaged reading gets through")


def _timeout(bench: _Bench, closing: bool = False) -> None:
    bench.run(1.0)
    if closing:
        bench.driver.close()
    else:
        with suppress(DeviceError):
            bench.run(1.0, None)
    for _ in range(100 if closing else 1):
        bench.wire.send(bench.car.step(), bench.car.time_s)
    _expect(bench.outputs.brake.position and not bench.outputs.throttle.throttle, "the device does not brake in 1 s")


_Check = Callable[[_Bench], None]
ANY_DRIVER: dict[str, _Check] = {
    "a missing port": _missing_port,
    "a silent device": _silence,
    "garbage": _garbage,
    "a device that does not read": _deaf_device,
    "unplugging": _unplugging,
}
WITH_EMULATOR: dict[str, _Check] = {
    "readings and commands": _readings,
    "noise on the cable": _line_noise,
    "commands that stop": _timeout,
    "closing": lambda bench: _timeout(bench, closing=True),
}


def check_driver(hardware: str, vehicle: VehicleFile) -> Iterator[tuple[str, str | None]]:
    """Each check's name, and its complaint. That is empty if it passed, and None if it needs an emulator."""
    driver = find_driver(hardware)
    driver.check_vehicle(vehicle)
    for name, check in (ANY_DRIVER | WITH_EMULATOR).items():
        yield name, _complaint(check, hardware, vehicle) if driver.emulator or name in ANY_DRIVER else None


def _complaint(check: _Check, hardware: str, vehicle: VehicleFile) -> str:
    found = ["it hangs. No call may wait for the device"]

    def attempt() -> None:
        try:
            with tempfile.TemporaryDirectory(prefix="tierod-") as folder:
                bench = _Bench(hardware, vehicle, Path(folder, "port"))
                try:
                    check(bench)
                finally:
                    bench.driver.close()
                    bench.wire.close()
            found[0] = ""
        except AssertionError as error:
            found[0] = str(error) or "an assertion in it fails"
        except Exception as error:  # it is a team's own code
            found[0] = f"it raises {type(error).__name__}: {error}"

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(HUNG_S)
    return found[0]
