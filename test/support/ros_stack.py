"""Real stacks for tests, each in a namespace of its own and with a probe."""

import math
import os
import signal
import subprocess
import sys
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

from support.processes import is_running, wait_until
from support.ros_probe import Probe
from tierod.processes.group import ProcessGroup
from tierod.stack.options import StackOptions
from tierod.stack.plan import plan_nodes, start_nodes

TIEROD = (sys.executable, "-m", "tierod")


def new_namespace():
    return f"car_{uuid.uuid4().hex[:8]}"


def write_short_loop(folder, scale=1.0):
    angles = [math.tau * step / 60 for step in range(60)]
    rows = "".join(f"{10 * scale * math.cos(a)},{9 * scale * math.sin(a)}\n" for a in angles)
    (folder / "loop.csv").write_text("x,y\n" + rows)
    return folder / "loop.csv"


class Program:
    """A command as a terminal would run it. Whatever it starts is known by a mark in the environment."""

    def __init__(self, folder, *argv, **environment):
        self._mark = uuid.uuid4().hex
        self._log = folder / f"{self._mark}.log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                list(map(str, argv)),
                cwd=folder,
                env={**os.environ, **environment, "TIEROD_TEST_MARK": self._mark},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        for pid in self.processes():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.wait()
        print(self.output)

    @property
    def output(self):
        return self._log.read_text()

    def processes(self):
        """The command line of each that is alive, by process id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if self._mark.encode() in (folder / "environ").read_bytes() and is_running(folder.name):
                    found[int(folder.name)] = (folder / "cmdline").read_text().replace("\0", " ")
        return found

    def check_running(self):
        assert self.process.poll() is None, self.output

    def send(self, number):
        """To the whole foreground group, as Ctrl-C is."""
        os.killpg(self.process.pid, number)

    def wait_for_clean_end(self, timeout_s=60):
        """The exit status, once it has ended with no traceback and no process left."""
        status = self.process.wait(timeout_s)
        wait_until(lambda: not self.processes(), 5)
        assert "Traceback" not in self.output
        return status


@contextmanager
def tierod_up(folder, *options):
    """Gives the program and a probe, once the car has engaged. Ctrl-C must then end it cleanly."""
    namespace = new_namespace()
    with Program(folder, *TIEROD, "up", "--namespace", namespace, *options) as program:
        with Probe(namespace, program.check_running) as probe:
            probe.wait_for_mode("autonomous")
            yield program, probe
        program.send(signal.SIGINT)
        assert program.wait_for_clean_end() == 0


class Stack:
    """The planned nodes, to be started, killed and restarted one by one."""

    def __init__(self, folder, **options):
        self.options = StackOptions(
            **{"track": "empty", "namespace": new_namespace(), "autopilot": False, "speech": False, **options}
        )
        self.plans = {node.name: node for node in plan_nodes(self.options)}
        self._folder = folder
        self._groups = []
        self._group_of = {}

    def __enter__(self):
        self.probe = Probe(self.options.namespace, self._check_running)
        return self

    def __exit__(self, *_):
        self.probe.__exit__()
        for group in self._groups:
            group.stop()
        assert "Traceback" not in "".join(log.read_text() for log in self._folder.glob("start*/*.log"))

    def start(self, *names):
        """All the nodes, unless some are named."""
        group = ProcessGroup(self._folder / f"start{len(self._groups)}")
        self._groups.append(group)
        start_nodes(group, [self.plans[name] for name in names or self.plans], self.options)
        self._group_of.update(dict.fromkeys(names or self.plans, group))

    def pid(self, name):
        return self._group_of[name].pid(name)

    @contextmanager
    def without(self, name, number=signal.SIGKILL):
        """Kills a node and starts it again afterwards, or with SIGSTOP stops it and lets it continue."""
        group = self._group_of.pop(name)
        os.kill(group.pid(name), number)
        try:
            yield
        finally:
            if number == signal.SIGSTOP:
                os.kill(group.pid(name), signal.SIGCONT)
                self._group_of[name] = group
            else:
                self.start(name)

    def _check_running(self):
        for group in self._groups:
            for name in group.exited():
                assert self._group_of.get(name) is not group, f"the {name} node ended:\n{group.log_tail(name)}"
