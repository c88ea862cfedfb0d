# A motor controller's telemetry.
std_msgs/Header header
float64 motor_current_a
float64 battery_current_a
float64 duty                      # -1 to 1
float64 electrical_radps          # the motor's speed times its pairs of poles
float64 controller_temperature_c
float64 motor_temperature_c
