# The car's switches.
std_msgs/Header header
bool simulated
bool engage_at_start  # a simulated car that has not been engaged yet; never true on a real one
bool estop            # the wired emergency stop
bool pause            # a pause switch, on the car or a remote
bool driver_override  # the driver is on a pedal
bool lever_neutral    # the gear lever, if there is one
bool active           # the bridge's last write had the stack in control
