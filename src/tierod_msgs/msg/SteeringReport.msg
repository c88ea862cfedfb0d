# Angles are positive to the left.
std_msgs/Header header
string state                  # waiting, uncalibrated, working, calibrating or fault
float64 angle_rad             # of the virtual middle wheel
float64 command_rad
float64 left_rad
float64 right_rad
float64 rate_radps            # how fast the wheels turn now
float64 available_rate_radps  # how fast they could at the car's present speed
bool stalled                  # the motor cannot turn the standing tyres any further
