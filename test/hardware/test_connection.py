import os
from types import SimpleNamespace

import pytest

from tierod.errors import DeviceError
from tierod.hardware import connection, serial_port
from tierod.hardware.connection import Connection
from tierod.hardware.serial_port import check_serial_port
from tierod.records.hardware import Actuation, Sensors


class Device:
    def __init__(self, cable):
        self.cable, self.written, self.closed = cable, [], False
        self.read(0)
        cable.opened.append(self)

    def read(self, _):
        if not self.cable.plugged:
            raise DeviceError("unplugged")
        return Sensors()

    def write(self, actuation):
        self.read(0)
        self.written.append(actuation)

    def close(self):
        self.closed = True


@pytest.mark.parametrize("found_by", ["read", "write"])
def test_a_lost_device_is_closed_and_opened_again_and_gets_no_old_command(monkeypatch, found_by):
    monkeypatch.setattr(connection, "RETRY_S", 0)
    cable = SimpleNamespace(plugged=False, opened=[])
    car = Connection(lambda: Device(cable))
    assert (car.read(0), car.problem) == (None, "unplugged")
    cable.plugged = True
    assert (car.read(0), car.problem) == (Sensors(), "")
    cable.plugged = False
    if found_by == "write":
        car.write(Actuation(True))
        cable.plugged = True
    assert (car.read(0), car.problem) == (None, "unplugged")
    car.write(Actuation(True))
    cable.plugged = True
    assert (car.read(0), car.problem) == (Sensors(), "")
    assert [(device.closed, device.written) for device in cable.opened] == [(True, []), (False, [])]


def test_a_missing_device_or_a_plain_file_gives_the_cure(tmp_path):
    with pytest.raises(DeviceError, match=r"ttyACM9: no such device.*--port"):
        check_serial_port(str(tmp_path / "ttyACM9"))
    (tmp_path / "notes").touch()
    with pytest.raises(DeviceError, match="not a serial device"):
        check_serial_port(str(tmp_path / "notes"))


def test_a_missing_permission_gives_the_cure(monkeypatch):
    ends = os.openpty()
    check_serial_port(os.ttyname(ends[1]))
    monkeypatch.setattr(serial_port.os, "access", lambda *_: False)  # root is refused nothing
    with pytest.raises(DeviceError, match=r"no permission.*sudo (usermod|chown)"):
        check_serial_port(os.ttyname(ends[1]))
    for end in ends:
        os.close(end)
