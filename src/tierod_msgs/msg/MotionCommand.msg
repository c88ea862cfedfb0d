# What the gate lets through: finite, and within the vehicle's limits.
string source                # the topic that is obeyed, or empty
float64 speed_mps
float64 acceleration_mps2    # the limit for gaining speed
float64 deceleration_mps2    # the limit for losing it
float64 jerk_mps3            # 0 for no limit
float64 steering_rad
float64 steering_rate_radps  # the limit
float64 curvature_per_m
bool by_curvature            # steer by curvature_per_m rather than steering_rad
bool steering_enabled
bool speed_enabled
bool stop                    # brake at deceleration_mps2, whatever the speed seems to be
float64 curvature_rate_per_ms  # the limit, in 1/(m s); 0 for none
float64 throttle_share 1.0     # below 1 while the wheels spin
