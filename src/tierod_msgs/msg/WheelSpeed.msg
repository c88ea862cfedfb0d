# The motion of the wheel that has the encoder. With four, that of the rear axle's centre.
std_msgs/Header header
float64 speed_mps      # negative in reverse
float64 distance_m     # signed, since the node started
int8 gear              # 1 forward, -1 reverse
uint32 rejected_ticks  # false ticks since the node started
float64 driven_speed_mps  # by the driven wheels alone; with one sensor, the same as speed_mps
