"""The one list of the stack's nodes. Each is also the name of an executable, and of a module in `tierod.nodes`."""

SIMULATOR = "simulator"
BRIDGE = "bridge"
CAR_NODES = (
    BRIDGE,
    "steering",
    "brake",
    "wheel_speed",
    "imu",
    "slip",
    "odometry",
    "motion",
    "gate",
    "modes",
    "follower",
)
SINGLE_PROCESS = "single_process"
SHARING_NODES = (SIMULATOR, *CAR_NODES, "joystick", "autopilot", "speech", "jaus")
"""Those that can run in the single process. The recorder cannot, as it must never hold the others up."""
