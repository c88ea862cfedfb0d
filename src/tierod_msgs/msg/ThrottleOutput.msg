# To the engine.
float64 throttle  # 0 to 1; an engine that only burns or coasts gets 0 or 1
int8 gear         # 1 forward, -1 reverse
float64 speed_mps # the speed to hold now, signed, for a motor controller with a speed loop of its own
