# The motion of the wheel that has the encoder.
std_msgs/Header header
float64 speed_mps      # negative in reverse
float64 distance_m     # signed, since the node started
int8 gear              # 1 forward, -1 reverse
uint32 rejected_ticks  # false ticks since the node started
