# From the motion node to the brake node.
bool enabled  # false draws the actuator right back, for an operator
float64 pressure_bar  # for a hydraulic brake
float64 pedal         # for a pedal, 0 to 1
