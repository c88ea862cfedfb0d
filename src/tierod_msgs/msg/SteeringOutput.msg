# To the steering motor, in its own units: microsteps for a stepper.
bool engaged
float64 target
float64 speed  # the largest, per second
