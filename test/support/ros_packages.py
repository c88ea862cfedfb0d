"""Installs small ROS packages as colcon would, for the autopilot to find."""

import sys

SLEEPER = "import sys, time\nprint('ready', sys.argv[1:], flush=True)\ntime.sleep(120)\n"


def install(prefix, package, executable, code=SLEEPER):
    index = prefix / "share/ament_index/resource_index/packages"
    index.mkdir(parents=True, exist_ok=True)
    (index / package).touch()
    program = prefix / "lib" / package / executable
    program.parent.mkdir(parents=True, exist_ok=True)
    program.write_text(f"#!{sys.executable} -IS\n{code}")
    program.chmod(0o755)
    return program
