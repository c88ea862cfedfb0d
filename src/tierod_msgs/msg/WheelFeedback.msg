# The wheel encoder, as the hardware gives it.
std_msgs/Header header
float64[] tick_ages_s  # how long before the stamp each new tick came, oldest first
int8 gear              # 1 forward, -1 reverse
int8[] tick_wheels     # with four encoders, each tick's wheel: 0 front left, 1 front right, 2 rear left, 3 rear right
float64[] speeds_mps   # in place of ticks: one speed, or four in that order; negative in reverse
