# The steering's sensors, as the hardware gives them.
std_msgs/Header header
float64[] potentiometer_counts  # one for each sensor
int64 stepper_steps  # where the motor's driver believes it is, in microsteps
int64 encoder_ticks  # where the motor's shaft is
bool moving          # the driver has not reached its target
