float64 duration_s
float64 curvature_per_m        # positive to the left
float64 curvature_rate_per_ms  # how fast to get there, in 1/(m s); 0 is as fast as the vehicle allows
float64 speed_mps
float64 acceleration_mps2      # how fast to get there; 0 is as fast as the vehicle allows
