# What the follower meant by its next message on drive, which has no field for a curvature.
float64 steering_rad     # the gate uses the curvature only if the message arrives with this angle
float64 curvature_per_m
float64 rate_per_ms      # the limit on the curvature's change; 0 is none
