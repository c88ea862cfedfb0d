"""The recorder node: the car's topics as MCAP. When it can record no more it says so, and the car drives on."""

import time
from itertools import count
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_msgs.msg import String

from tierod.errors import InputError
from tierod.logs.recordings.contents import About
from tierod.logs.recordings.options import Limits, Selection, split_patterns
from tierod.logs.recordings.store import Spooler, Store
from tierod.nodes.core.node import VehicleNode
from tierod.nodes.core.parameters import declare_option, declare_setting
from tierod.nodes.core.process import run_node
from tierod.nodes.messages.standard import set_header
from tierod.nodes.recording.topic_tap import NICENESS, POLL_PERIOD_S, TopicTap
from tierod.processes.priority import run_last

REPORT_PERIOD_S = 1.0


class RecorderNode(VehicleNode):
    def __init__(self) -> None:
        super().__init__("recorder")
        out = declare_setting(self, "out", "", "A new folder, or a new file ending in .mcap.")
        log_dir = declare_option(self, "log_dir")
        exclude = declare_setting(self, "exclude", "", "Topics or types to leave out, with wildcards and commas.")
        include = declare_setting(self, "include", "", "Topics or types to record in any case.")
        limits = Limits(
            declare_setting(self, "max_gb", Limits.max_gb, "Recording stops at this size."),
            declare_setting(self, "min_free_gb", Limits.min_free_gb, "Recording stops to leave this much free."),
        )
        if not (out or log_dir):
            raise InputError("the recorder node needs a place to write. Add: --ros-args -p out:=FOLDER")
        path = Path(out).expanduser() if out else _dated_folder(Path(log_dir).expanduser())
        self._store = Store(path, About.of(self.vehicle, self.get_namespace(), self.hardware), limits)
        selection = Selection(self.get_namespace(), split_patterns(exclude), split_patterns(include))
        self._tap = TopicTap(f"{self.get_name()}_tap", selection, Spooler(self._store))
        self._diagnostics = self.advertise(DiagnosticArray, "/diagnostics")
        self._speak = self.advertise(String, "speak")
        self._said_it_stopped = False
        self.every(POLL_PERIOD_S, self._tap.poll)
        self.every(REPORT_PERIOD_S, self._report)
        run_last(NICENESS)
        self.get_logger().info(f"Recording to {path}")

    def destroy_node(self) -> None:
        self._tap.close()
        super().destroy_node()

    def _report(self) -> None:
        store = self._store
        level, text = DiagnosticStatus.OK, f"{store.size_bytes / 1e6:.1f} MB in {store.out}"
        if store.stopped:
            level, text = DiagnosticStatus.WARN, f"Recording has stopped, as {store.stopped}. {text}"
            if not self._said_it_stopped:
                self._said_it_stopped = True
                self.get_logger().error(text)
                self._speak.publish(String(data="Recording has stopped."))
        elif store.dropped:
            level, text = DiagnosticStatus.WARN, f"The disk was too slow for {store.dropped} messages. {text}"
        name = f"{self.frame('tierod')}: recorder"
        status = DiagnosticStatus(level=level, name=name, message=text, hardware_id=self.vehicle.name)
        self._diagnostics.publish(set_header(DiagnosticArray(status=[status]), time.time(), ""))


def _dated_folder(parent: Path) -> Path:
    """A computer without a clock battery starts at the same time again and again."""
    stem = time.strftime("recording_%Y-%m-%d_%H-%M-%S")
    folders = (parent / (f"{stem}_{number}" if number > 1 else stem) for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def main() -> None:
    run_node(RecorderNode, shared_memory=True)


if __name__ == "__main__":
    main()
