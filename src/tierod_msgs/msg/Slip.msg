# How the car slides, at its centre of gravity. At rest, all but the friction is zero.
std_msgs/Header header
float64 sideslip_rad                 # positive if the car moves to the left of its heading, or in reverse of its tail
float64 sideslip_deviation_rad       # one standard deviation
float64 speed_mps                    # forward, over the ground
float64 lateral_speed_mps            # to the left
float64 lateral_speed_deviation_mps
float64 slip_ratio                   # from -1 for locked wheels to 1 for wheels that spin on the spot
float64 friction                     # NaN unless the method is fused; it is learnt only in hard cornering
bool wheelspin
bool lock
bool drift
