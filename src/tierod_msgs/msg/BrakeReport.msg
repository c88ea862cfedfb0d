std_msgs/Header header
float64 pressure_bar  # of both circuits together
float64 command_bar
float64 front_bar
float64 rear_bar
float64 position      # of the actuator, 0 to 1 of its stroke
bool measured         # false if the sensors have failed, and pressure_bar is the table's
