"""`tierod check-driver`: the conformance test of a driver."""

from typing import Annotated

import typer


def check_driver(
    hardware: Annotated[str, typer.Argument(metavar="DRIVER", help="Its name, or module:Class.")],
    vehicle: Annotated[str, typer.Option(metavar="NAME|FILE", help="[default: the driver's own]")] = "",
) -> None:
    """Try a serial driver with silence, garbage, timeouts and unplugging. It needs no device."""
    from tierod.hardware.driver import find_driver
    from tierod.sim.emulators import conformance
    from tierod.vehicle.loading import load_vehicle

    failed = False
    car = load_vehicle(vehicle or find_driver(hardware).default_vehicle)
    for name, complaint in conformance.check_driver(hardware, car):
        verdict = "skipped" if complaint is None else "FAILED" if complaint else "ok"
        remark = "it needs an emulator" if complaint is None else complaint
        print(f"{verdict:<8} {name}{': ' * bool(remark)}{remark}", flush=True)
        failed |= bool(complaint)
    raise typer.Exit(int(failed))
