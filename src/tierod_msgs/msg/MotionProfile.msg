# Steps that are driven one after another, from the stamp on; a zero stamp means on arrival.
# The car stops when the last has ended. A new profile replaces the old one, and an empty one cancels it.
std_msgs/Header header
ProfileStep[] steps
