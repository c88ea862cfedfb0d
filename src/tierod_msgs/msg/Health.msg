# One node's account of itself, ten times a second and whenever it changes.
string source       # the node's name
string level        # ok, driving, warning, waiting, calibrating, stop (clears by itself) or fault (needs reset_faults)
string code         # the cause, for programs; empty when there is nothing to say
string detail       # the cause, for people
uint32 instance     # differs after a restart
uint32 reset_count  # the last VehicleStatus.reset_count that the node has acted on
