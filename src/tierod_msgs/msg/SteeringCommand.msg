# From the motion node to the steering node.
bool enabled
float64 angle_rad          # of the virtual middle wheel, positive to the left
float64 rate_radps         # the limit
float64 vehicle_speed_mps  # a rolling car can be steered faster
