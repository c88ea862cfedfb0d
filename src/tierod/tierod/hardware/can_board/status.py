"""The board's switches, button, battery and troubles."""

from collections import deque
from dataclasses import replace

from tierod.hardware.can_board.protocol import CYCLE_S, WRONG_STEERING, Values
from tierod.records.hardware import HardwareStatus
from tierod.records.status import STATUS_PERIOD_S

BUTTON_COUNTS = 16
NOISY_FRAMES = 3
NOISY_CYCLES = 200
STATUS_CYCLES = round(STATUS_PERIOD_S / CYCLE_S)
NOISY = "CAN frames are damaged or lost: check the wires, the terminators, and that no other device uses these IDs"


class BoardStatus:
    def __init__(self, first: Values) -> None:
        self._button = int(first["button_presses"])
        self._last = HardwareStatus()
        self._sent_in = -STATUS_CYCLES
        self._troubled_in: deque[int] = deque(maxlen=NOISY_FRAMES)

    def on_bad_frame(self, cycle: int) -> None:
        self._troubled_in.append(cycle)

    def update(self, values: Values, cycle: int, stamp_s: float, warning: str) -> HardwareStatus | None:
        """A status when one is due, or something has changed."""
        button, last = int(values["button_presses"]), self._last
        presses, self._button = (button - self._button) % BUTTON_COUNTS, button
        noisy = len(self._troubled_in) == NOISY_FRAMES and cycle - self._troubled_in[0] < NOISY_CYCLES
        status = replace(
            last,
            estop=bool(values["estop"]),
            pause=bool(values["pause"]),
            driver_override=bool(values["driver_override"]),
            lever_neutral=bool(values["lever_neutral"]),
            button_presses=last.button_presses + presses,
            fault=_fault(int(values["fault"])),
            warning=warning or (NOISY if noisy else ""),
        )
        if status == last and cycle - self._sent_in < STATUS_CYCLES:
            return None
        self._last, self._sent_in = status, cycle
        return replace(status, stamp_s=stamp_s, battery_v=values["battery"])


def _fault(code: int) -> str:
    if code == WRONG_STEERING:
        return "the CAN board does not have this vehicle's kind of steering: check steering.type and can_board.phidget"
    return f"the CAN board reports its fault {code}: see its firmware" if code else ""
