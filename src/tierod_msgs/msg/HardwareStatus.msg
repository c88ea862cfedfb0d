# The car's switches, and what its hardware says of itself.
std_msgs/Header header
bool simulated
bool engage_at_start  # a simulated car that has not been engaged yet; never true on a real one
bool estop            # the wired emergency stop
bool pause            # a pause switch, on the car or a remote
bool driver_override  # the operator is on a pedal
bool lever_neutral    # the gear lever, if there is one
bool active           # the bridge's last write had the stack in control
float64 battery_v     # 0 if it is not measured
uint32 button_presses # of the autopilot button; the count starts again when the device is opened again
string fault          # the device's own; it stops the car
string warning
