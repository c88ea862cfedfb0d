"""`tierod setup-gazebo`: gets Gazebo and builds the plugin."""

import signal
import sys


def setup_gazebo() -> None:
    """Use an installed Gazebo 11, or else put one in the cache; then build the plugin."""
    from tierod.toolchain import gazebo

    # Leaving by an exception lets a running build stop its processes.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _frame: sys.exit(128 + received))
    print(f"{gazebo.set_up()} is ready, with tierod's plugin.")
    if reason := gazebo.why_no_rendering():
        print(reason)
