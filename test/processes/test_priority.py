import subprocess
import sys

PROGRAM = """
import os, threading
from tierod.processes import priority
done = threading.Event()
thread = threading.Thread(target=done.wait)
thread.start()
priority.run_last(19)
priority.run_first()
other = thread.native_id
print(os.getpriority(os.PRIO_PROCESS, other), os.sched_getscheduler(other) == os.sched_getscheduler(0))
done.set()
"""


def test_a_priority_covers_every_thread_and_a_refusal_is_no_error():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split() == ["19", "True"]
