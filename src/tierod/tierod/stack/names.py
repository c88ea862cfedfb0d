"""The stack's nodes. Each is also the name of an executable, and of a module in `tierod.nodes`."""

from tierod.stack.options import SIMULATOR
from tierod.wiring.table import PARTS

__all__ = ["BRIDGE", "CAR_NODES", "SHARING_NODES", "SIMULATOR", "SINGLE_PROCESS"]

BRIDGE = "bridge"
CAR_NODES = tuple(spec.name for spec in PARTS)
SINGLE_PROCESS = "single_process"
SHARING_NODES = (SIMULATOR, *CAR_NODES, "joystick", "autopilot", "speech", "jaus")
"""Those that can run in the single process. The recorder cannot, as it must never hold the others up."""
