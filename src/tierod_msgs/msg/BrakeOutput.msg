# To the brake actuator.
float64 position  # 0 to 1 of its stroke
