# The wheel encoder, as the hardware gives it.
std_msgs/Header header
float64[] tick_ages_s  # how long before the stamp each new tick came, oldest first
int8 gear              # 1 forward, -1 reverse
