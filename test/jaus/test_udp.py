"""The socket, on loopback ports that the tests pick."""

import errno
import select
import socket
from contextlib import closing

import pytest

from support.jaus import free_port
from tierod.errors import InputError
from tierod.jaus.udp import DEFAULT_ADDRESS, MOST_DATAGRAMS_PER_TICK, Port, check_address, parse_address


def test_the_default_and_localhost_are_loopback():
    assert parse_address(DEFAULT_ADDRESS)[0].is_loopback
    assert parse_address(" localhost:4000\n") == parse_address("127.0.0.1:4000")


@pytest.mark.parametrize(
    "text",
    ["", "4000", ":4000", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:65536", "car:4000", "[::1]:4000", "224.1.0.1:1"],
)
def test_a_bad_address_gives_the_cure(text):
    with pytest.raises(InputError, match="Write HOST:PORT"):
        parse_address(text)


def test_a_busy_port_gives_the_cure():
    address = f"127.0.0.1:{free_port()}"
    check_address(address)
    with closing(Port(address, 0.2)), pytest.raises(InputError, match=f"{address}: another program.*--jaus-address"):
        check_address(address)


@pytest.mark.parametrize(("number", "cure"), [(errno.EADDRNOTAVAIL, "one of its own"), (errno.EACCES, "above 1023")])
def test_what_the_system_refuses_gives_the_cure(monkeypatch, number, cure):
    def refuse(*_):
        raise OSError(number, "refused")

    monkeypatch.setattr(socket.socket, "bind", refuse)
    with pytest.raises(InputError, match=cure):
        check_address("127.0.0.1:4000")


def test_a_tick_does_bounded_work_a_backlog_is_late_and_replies_go_to_the_sender():
    address, lateness = ("127.0.0.1", free_port()), []

    def echo(datagram, host, port, now, late):
        lateness.append(late)
        return [datagram]

    with (
        closing(Port(f"127.0.0.1:{address[1]}", patience_s=0.2)) as port,
        socket.socket(type=socket.SOCK_DGRAM) as client,
        socket.socket(type=socket.SOCK_DGRAM) as other,
    ):
        port.serve(echo, 0.0)
        for each, count in ((other, MOST_DATAGRAMS_PER_TICK), (client, 1)):
            each.bind(("127.0.0.1", 0))
            for _ in range(count):
                each.sendto(b"mine" if each is client else b"", address)
        port.serve(echo, 0.1)
        assert lateness == [False] * MOST_DATAGRAMS_PER_TICK
        port.serve(echo, 0.25)
        assert lateness[MOST_DATAGRAMS_PER_TICK:] == [True]
        assert select.select([client], [], [], 5)[0]
        assert client.recvfrom(100) == (b"mine", address)
