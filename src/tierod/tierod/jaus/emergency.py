"""The clients' emergencies, on an `estop` topic that others use too."""

from collections import deque

from tierod.jaus.control import UNNUMBERED, Client, sequence_gap
from tierod.jaus.frames import RefusalError
from tierod.records.status import STATUS_PERIOD_S, Mode, VehicleStatus
from tierod.signals.timing import Watchdog

MOST_HOLDERS = 16
# No datagram is under way for longer, and no client's counter gets half way round in less.
REORDERING_S = 10.0
ECHO_S = 1.0
RESET_S = 2.0


class Echoes:
    """Tells a subscription's messages from the node's own, which ROS delivers without a sender."""

    def __init__(self) -> None:
        self._expected: deque[tuple[bool, float]] = deque(maxlen=100)

    def expect(self, pressed: bool, now: float) -> None:
        self._expected.append((pressed, now + ECHO_S))

    def is_own(self, pressed: bool, now: float) -> bool:
        while self._expected and self._expected[0][1] < now:
            self._expected.popleft()
        own = bool(self._expected) and self._expected[0][0] == pressed
        if own:
            self._expected.popleft()
        return own


class Emergency:
    def __init__(self, heartbeat: bool) -> None:
        """With a `heartbeat`, false arrives all the time, and means a release only after a true."""
        self._heartbeat = heartbeat
        self._others_pressed = False
        self._holders: dict[Client, tuple[int, float]] = {}
        self._status: VehicleStatus | None = None
        self._caused = False
        self._shared = False
        """Someone other than the holders has, or may have, a part in this stop."""
        self._due: bool | None = None
        self._just_sent = Watchdog(STATUS_PERIOD_S)
        self._resetting = Watchdog(RESET_S)

    @property
    def held(self) -> bool:
        return bool(self._holders)

    def set(self, client: Client, sequence: int, now: float) -> None:
        if not self._holders:
            self._due = True
        self._caused = True
        self._resetting.expire()
        if self._status is None or (client not in self._holders and len(self._holders) == MOST_HOLDERS):
            self._shared = True
        if client in self._holders or len(self._holders) < MOST_HOLDERS:
            self._holders[client] = (
                sequence if self._follows(client, sequence, now) else self._holders[client][0],
                now,
            )

    def clear(self, client: Client, sequence: int, now: float) -> None:
        if client not in self._holders:
            raise RefusalError("this client has set no emergency")
        if not self._follows(client, sequence, now):
            raise RefusalError("it is older than the emergency")
        if self._due or not self._stopped:
            raise RefusalError("the emergency stop has not begun yet")
        del self._holders[client]
        if self._shared:
            raise RefusalError("someone else has stopped the car too. Publish false on estop, and call reset_faults")
        if not self._holders:
            self._due = False
            self._resetting.feed(now)

    def on_others_estop(self, pressed: bool) -> None:
        released, self._others_pressed = self._others_pressed or not self._heartbeat, pressed
        if pressed:
            self._shared = True
        elif released and self._stopped and not self._due:
            self._holders.clear()  # the operator's way out, when a client has gone

    def on_status(self, status: VehicleStatus) -> None:
        was_stopped, self._status = self._stopped, status
        if was_stopped and not self._stopped:
            self._shared, self._caused = False, self.held
            self._resetting.expire()
        elif self._stopped and not self._caused:
            self._shared = True

    def estop(self, now: float) -> bool | None:
        """What to publish, if anything. True is repeated until the car has taken notice."""
        if self._holders and not self._stopped and not self._just_sent.fresh(now):
            self._due = True
        due, self._due = self._due, None
        if due:
            self._just_sent.feed(now)
        return None if due is False and self._shared else due

    def wants_reset(self, now: float) -> bool:
        """Only on a simulated car, and only if that would clear nothing but the clients' own stop."""
        if self._status is None or not self._status.simulated or self._shared or not self._resetting.fresh(now):
            return False
        return all(fault.startswith("estop:") for fault in self._status.faults)

    @property
    def _stopped(self) -> bool:
        return self._status is not None and self._status.mode == Mode.EMERGENCY_STOP

    def _follows(self, client: Client, sequence: int, now: float) -> bool:
        earlier, set_at = self._holders.get(client, (UNNUMBERED, now))
        return UNNUMBERED in (sequence, earlier) or now - set_at > REORDERING_S or sequence_gap(sequence, earlier) > 0
