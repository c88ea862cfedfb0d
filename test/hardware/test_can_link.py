"""What is wrong with a port is said with its cure. SocketCAN's side runs on python-can's virtual bus."""

import errno
from contextlib import closing

import can
import pytest

from support.lockstep import changed, ecocar
from tierod.errors import DeviceError
from tierod.hardware.can_board import link
from tierod.hardware.can_board.driver import CanDriver
from tierod.hardware.can_board.protocol import RawFrame


@pytest.fixture(autouse=True)
def interfaces(tmp_path, monkeypatch):
    for name, kind, flags in (("eth0", 1, "0x1003"), ("can0", 280, "0x40081"), ("can1", 280, "0x80")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "type").write_text(f"{kind}\n")
        (tmp_path / name / "flags").write_text(f"{flags}\n")
    monkeypatch.setattr(link, "INTERFACES", tmp_path)


@pytest.fixture
def buses(monkeypatch):
    """The link's own, once it is open."""
    real, opened = can.Bus, []

    def virtual(channel, interface, **options):
        opened.append(real(channel, "virtual", **options))
        return opened[-1]

    monkeypatch.setattr(can, "Bus", virtual)
    return opened


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("port", "cure"),
    [
        ("can7", "no such CAN interface. Give one of: can0, can1"),
        ("eth0", "no such CAN interface"),
        ("can1", "sudo ip link set can1 up type can bitrate 500000"),
        ("/dev/no-such-adapter", "no such device"),
        ("/dev/null", "cannot be opened"),
    ],
)
def test_a_bad_port_gives_the_cure(port, cure):
    with pytest.raises(DeviceError, match=cure):
        link.Link(ecocar(), port)


@pytest.mark.parametrize(
    ("error", "cure"),
    [(PermissionError(errno.EPERM, "no"), "RestrictAddressFamilies"), (OSError(errno.EAFNOSUPPORT, "no"), "modprobe")],
)
def test_a_refused_socket_gives_the_cure(monkeypatch, error, cure):
    monkeypatch.setattr(can, "Bus", failing(error))
    with pytest.raises(DeviceError, match=cure):
        link.Link(ecocar(), "")


@pytest.mark.parametrize(
    ("name", "sections", "cure"),
    [
        ("ecocar", {"wheel_encoder": {"ticks_per_turn": 1024}}, "every n-th tick"),
        ("ecocar", {"imu": {"rate_unit": "degps"}}, "SI units"),
        ("suv", {"can_board": {"phidget": {"current_limit_a": 2}}}, "type stepper"),
    ],
)
def test_a_vehicle_that_the_bus_cannot_carry_is_refused(name, sections, cure):
    with pytest.raises(DeviceError, match=cure):
        CanDriver.check_vehicle(changed(name, **sections))


def test_an_interface_passes_only_the_boards_frames(buses):
    with closing(link.Link(ecocar(), "")) as opened, can.Bus("can0", "virtual") as board:
        for identifier, extended in ((0x0C0, False), (0x1BF, True), (0x1BF, False)):
            board.send(can.Message(arbitration_id=identifier, is_extended_id=extended, data=bytes([extended])))
        assert opened.receive(1.0) == RawFrame(0x1BF, b"\0")
        opened.send(RawFrame(0x1A1, b"12345678"))
        heard = board.recv(1.0)
        assert (heard.arbitration_id, heard.is_extended_id, heard.data) == (0x1A1, False, b"12345678")


def test_a_full_queue_drops_a_frame_and_a_downed_interface_is_lost(buses):
    with closing(link.Link(ecocar(), "")) as opened:
        buses[0].send = failing(can.CanOperationError("full", errno.ENOBUFS))
        opened.send(RawFrame(0x1A1, bytes(8)))
        buses[0].send = buses[0].recv = failing(can.CanOperationError("down", errno.ENETDOWN))
        with pytest.raises(DeviceError, match="can0: the CAN adapter is lost"):
            opened.send(RawFrame(0x1A1, bytes(8)))
        with pytest.raises(DeviceError, match="can0: the CAN adapter is lost"):
            opened.receive(0)
