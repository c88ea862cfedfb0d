"""The node's socket."""

import errno
import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress

from tierod.errors import InputError
from tierod.jaus.frames import LONGEST_DATAGRAM
from tierod.signals.timing import Watchdog

DEFAULT_ADDRESS = "127.0.0.1:3794"
MOST_DATAGRAMS_PER_TICK = 32
_CURES = {
    errno.EADDRINUSE: "another program has that port. Stop it (`ss -ulpn` names it), or choose another port",
    errno.EADDRNOTAVAIL: "this computer has no such address. Give one of its own (`ip address`), not the client's",
    errno.EACCES: "that port needs privileges. Choose one above 1023",
}


def parse_address(text: str) -> tuple[ipaddress.IPv4Address, int]:
    """Names are not looked up: that can hang, and hides which network is meant."""
    host, _, port = text.strip().rpartition(":")
    with suppress(ValueError):
        ip = ipaddress.IPv4Address("127.0.0.1" if host == "localhost" else host)
        if port.isdecimal() and 0 < int(port) < 2**16 and not ip.is_multicast:
            return ip, int(port)
    raise InputError(
        f"the JAUS address is {text!r}. Write HOST:PORT, with one of this computer's IPv4 addresses "
        f"and a port from 1 to 65535, as in {DEFAULT_ADDRESS}."
    )


def check_address(text: str) -> None:
    """Raises the InputError that the node would, so that a launcher can ask before it starts anything."""
    Port(text, patience_s=0.0).close()


class Port:
    def __init__(self, address: str, patience_s: float) -> None:
        """A datagram that may have waited for longer than `patience_s` counts as late."""
        ip, port = parse_address(address)
        self.is_loopback = ip.is_loopback
        self._empty_lately = Watchdog(patience_s)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.bind((str(ip), port))
        except OSError as error:
            self.close()
            cure = _CURES.get(error.errno or 0, f"{error.strerror}. Choose another address")
            raise InputError(f"JAUS cannot listen on {ip}:{port}: {cure}. The option is --jaus-address.") from None

    def serve(self, answer: Callable[[bytes, str, int, float, bool], list[bytes]], now: float) -> None:
        """Gives `answer` each waiting datagram, its sender, the time and its lateness. Never blocks."""
        # Nothing in the queue is older than the last time that it was seen empty.
        late = not self._empty_lately.fresh(now)
        for _ in range(MOST_DATAGRAMS_PER_TICK):
            try:
                datagram, (host, port) = self._socket.recvfrom(LONGEST_DATAGRAM + 1)
            except BlockingIOError:
                self._empty_lately.feed(now)
                return
            for reply in answer(datagram, host, port, now, late):
                with suppress(OSError):  # a reply that cannot be sent is as good as lost on its way
                    self._socket.sendto(reply, (host, port))

    def close(self) -> None:
        self._socket.close()
