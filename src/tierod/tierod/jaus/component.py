"""The jaus node's logic: datagrams in; replies, and orders for the stack, out."""

from collections.abc import Callable

from tierod.jaus.car import Car
from tierod.jaus.control import Client, Control
from tierod.jaus.driver import Orders, PrimitiveDriver
from tierod.jaus.emergency import Emergency
from tierod.jaus.frames import JausId, Message, Receipt, RefusalError, read_datagram
from tierod.jaus.payloads import MODES, Code, read_mode, unpack
from tierod.records.status import HEALTHY, Condition, Level, Mode, VehicleStatus
from tierod.signals.inputs import COMPLAINT_S
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

ACCEPTED, NOT_ACCEPTED = b"\x00", b"\x02"
_KINDS: dict[int, str] = {
    Code.SET_WRENCH_EFFORT: "motion",
    Code.SET_MOTION_PROFILE: "motion",
    Code.SET_SIGNALS: "signals",
    Code.SET_MODE: "mode",
    Code.STANDBY: "mode",
    Code.RESUME: "mode",
    Code.RELEASE_CONTROL: "control",
}
"""The commands that need control. Each takes the place of an earlier one of its kind."""
_PAUSES = ((Code.STANDBY, b""), (Code.SET_MODE, bytes([MODES.index(Mode.PAUSE)])))
Reply = tuple[Code, bytes]


class Component:
    def __init__(self, vehicle: Vehicle, own_id: JausId, link_timeout_s: float) -> None:
        self._id, self._link_timeout_s = own_id, link_timeout_s
        self.car = car = Car(vehicle)
        self.emergency = Emergency(heartbeat=vehicle.safety.estop_timeout_s > 0)
        self._driver = driver = PrimitiveDriver(vehicle, car)
        self._control: Control | None = None
        self._ousted: Client | None = None
        self._recent_refusal = Watchdog(COMPLAINT_S)
        self.refusal, self.refused = "", 0
        self._reports: dict[int, tuple[Code, Callable[[float], bytes]]] = {
            Code.QUERY_HEARTBEAT: (Code.REPORT_HEARTBEAT, lambda _: b""),
            Code.QUERY_STATUS: (Code.REPORT_STATUS, car.component_status),
            Code.QUERY_CONTROL: (Code.REPORT_CONTROL, lambda _: self._who_controls()),
            Code.QUERY_STEERING_ANGLE: (Code.REPORT_STEERING_ANGLE, car.steering_angle),
            Code.QUERY_WHEEL_SPEEDS: (Code.REPORT_WHEEL_SPEEDS, car.wheel_speeds),
            Code.QUERY_MODE_ACTUAL: (Code.REPORT_MODE_ACTUAL, car.mode),
            Code.QUERY_MODE_COMMANDED: (Code.REPORT_MODE_COMMANDED, lambda _: driver.commanded_mode()),
        }
        self._reports_by_presence: dict[int, tuple[Code, Callable[[int, float], bytes]]] = {
            Code.QUERY_VELOCITY_STATE: (Code.REPORT_VELOCITY_STATE, car.velocity_state),
            Code.QUERY_WRENCH_EFFORT: (Code.REPORT_WRENCH_EFFORT, driver.wrench_effort),
        }

    @property
    def controller(self) -> Client | None:
        return self._control.client if self._control else None

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self.car.status.put(status, now)
        self.emergency.on_status(status)

    def on_datagram(self, datagram: bytes, host: str, port: int, now: float, late: bool = False) -> list[bytes]:
        """The replies, all for the sender. One that is `late` has waited too long to be driven by."""
        self._watch_link(now)
        try:
            messages = read_datagram(datagram)
        except RefusalError as refusal:
            self._refuse(f"a datagram from {host}:{port}", refusal, now)
            return []
        replies = []
        for message in messages:
            if message.destination.includes(self._id) and message.receipt in (Receipt.NOT_WANTED, Receipt.WANTED):
                replies += self._on_message(message, Client(host, port, message.source), now, late)
        return replies

    def take_orders(self, now: float) -> Orders:
        self._watch_link(now)
        orders = self._driver.take_orders(now)
        orders.estop = self.emergency.estop(now)
        if not orders.service and self.emergency.wants_reset(now):
            orders.service = "reset_faults"
        return orders

    def condition(self, now: float) -> Condition:
        if self._driver.driving(now):
            return Condition(Level.DRIVING)  # so that a profile does not outlive this node
        return Condition(Level.WARNING, "jaus_refused", self.refusal) if self._recent_refusal.fresh(now) else HEALTHY

    def reset(self) -> None:
        self._recent_refusal.expire()

    def _on_message(self, message: Message, client: Client, now: float, late: bool) -> list[bytes]:
        replies = []
        if client == self._ousted:
            self._ousted = None
            if message.code != Code.REQUEST_CONTROL:
                replies.append(message.reply(self._id, Code.REJECT_CONTROL))
        try:
            answer, receipt = self._handle(message, client, now, late), Receipt.ACK
        except RefusalError as refusal:
            self._refuse(f"message {message.code:04X}h from {client}", refusal, now)
            answer, receipt = None, Receipt.NAK
        if message.receipt is Receipt.WANTED:
            replies.append(message.reply(self._id, message.code, receipt=receipt))
        if answer:
            replies.append(message.reply(self._id, *answer))
        return replies

    def _handle(self, message: Message, client: Client, now: float, late: bool) -> Reply | None:
        code, payload = message.code, message.payload
        control = self._control if client == self.controller else None
        in_order = control is not None and control.in_order(_KINDS.get(code, ""), message.sequence, now)
        if code in self._reports:
            unpack("", payload)
            report, write = self._reports[code]
            return report, write(now)
        if code in self._reports_by_presence:
            report, write_wanted = self._reports_by_presence[code]
            return report, write_wanted(unpack("H", payload)[0], now)
        if code == Code.REQUEST_CONTROL:
            return Code.CONFIRM_CONTROL, self._request_control(message, client, now, late)
        if code == Code.SET_EMERGENCY:  # whatever its data: on any doubt the car stops
            self.emergency.set(client, message.sequence, now)
            self._driver.stop(now)
        elif code == Code.CLEAR_EMERGENCY:
            _require_timely(late)
            if not unpack("H", payload)[0] & 1:
                raise RefusalError("bit 0 of its emergency code is not set")
            self.emergency.clear(client, message.sequence, now)
        elif code in _KINDS:
            if control is None:
                raise RefusalError("this client is not in control. Send Request Component Control")
            if not in_order:
                raise RefusalError(f"its sequence number, {message.sequence}, is not newer than the last of its kind")
            self._obey(code, payload, now, late)
        elif code != Code.REPORT_HEARTBEAT:
            raise RefusalError("this command code is not supported")
        return None

    def _obey(self, code: int, payload: bytes, now: float, late: bool) -> None:
        if code == Code.RELEASE_CONTROL:
            self._hand_control(None, now)
        elif (code, payload) in _PAUSES:
            self._driver.set_mode(Mode.PAUSE, now)
        elif _KINDS[code] == "motion":
            if late:
                self._driver.stop(now)
            _require_timely(late)
            if self.emergency.held:
                raise RefusalError("an emergency is set")
            (self._driver.set_wrench if code == Code.SET_WRENCH_EFFORT else self._driver.set_profile)(payload, now)
        elif code == Code.SET_SIGNALS:
            self._driver.set_signals(payload)
        else:
            _require_timely(late)
            if code != Code.SET_MODE:
                unpack("", payload)
            self._driver.set_mode(read_mode(payload) if code == Code.SET_MODE else Mode.AUTONOMOUS, now)

    def _request_control(self, message: Message, client: Client, now: float, late: bool) -> bytes:
        (authority,) = unpack("B", message.payload)
        if self._control and self._control.client == client:
            return ACCEPTED
        if late or (self._control and authority <= self._control.authority):
            return NOT_ACCEPTED
        self._ousted = self.controller or self._ousted
        self._hand_control(Control(client, authority, message.sequence, self._link_timeout_s, now), now)
        return ACCEPTED

    def _watch_link(self, now: float) -> None:
        if self._control and not self._control.link.fresh(now):
            self._ousted = self.controller
            self._hand_control(None, now)

    def _hand_control(self, control: Control | None, now: float) -> None:
        self._driver.stop(now)
        self._control = control

    def _who_controls(self) -> bytes:
        return bytes([*self._control.client.id, self._control.authority]) if self._control else bytes(5)

    def _refuse(self, what: str, refusal: RefusalError, now: float) -> None:
        self.refused += 1
        self.refusal = f"JAUS refused {what}: {refusal}"
        self._recent_refusal.feed(now)


def _require_timely(late: bool) -> None:
    if late:
        raise RefusalError("it may have waited too long to be read. Send less, or free the processor")
