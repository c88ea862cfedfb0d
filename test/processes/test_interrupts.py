import signal
import subprocess
import sys

import pytest

from tierod.processes import interrupts
from tierod.processes.interrupts import StopRequest

SIGNALS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
WAITS_FOR_REQUEST = """
import runpy, signal, sys, time
signal.signal(signal.SIGHUP, signal.SIG_DFL)
with runpy.run_path(sys.argv[1])["StopRequest"]() as stop:
    print(stop.requested, flush=True)
    while not stop.requested:
        time.sleep(0.01)
print("finished")
"""


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_lets_the_program_finish(number):
    argv = [sys.executable, "-c", WAITS_FOR_REQUEST, interrupts.__file__]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as program:
        assert program.stdout.readline() == "False\n"
        program.send_signal(number)
        assert program.communicate(timeout=30) == ("finished\n", "")
    assert program.returncode == 0


def test_handlers_are_restored_after_an_error():
    before = [signal.getsignal(number) for number in SIGNALS]
    with pytest.raises(KeyError), StopRequest():
        raise KeyError
    assert [signal.getsignal(number) for number in SIGNALS] == before


def test_nohup_is_respected():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with StopRequest() as stop:
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert not stop.requested
