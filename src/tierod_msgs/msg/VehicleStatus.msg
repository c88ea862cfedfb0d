# The car's mode, ten times a second and whenever it changes.
std_msgs/Header header
string mode            # see the manual's page on safety
string reason          # why the car is not being driven; empty while it is
string[] faults        # each is "code: explanation"
string[] warnings      # likewise
bool steering_enabled  # the stack steers
bool speed_enabled     # the stack works the throttle and the brake
bool stop              # the stack brakes to rest and holds the car
bool standing          # the wheel encoder says that the car is at rest
string calibrating     # the node that has the car for a calibration, or empty
bool simulated
uint32 reset_count     # changes with every reset_faults
