# What can still be relied on. The motion monitor sends it only while something cannot.
std_msgs/Header header
float64 speed_mps   # forward. From the accelerometer, if the wheel is not trusted or slips
bool wheel_trusted
bool gyro_trusted
bool gripping       # false while a tyre spins, locks or slides
bool backup_stop    # the throttle or the brake has failed: cut the drive, and apply any second brake
