# To the steering motor, in its own units: microsteps for a stepper, the map's unit for a servo, -1 to 1 for a torque.
bool engaged
float64 target
float64 speed  # the largest, per second
