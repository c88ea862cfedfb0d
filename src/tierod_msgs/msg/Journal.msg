# In what order one node took its messages and acted. A replay follows it. The arrays have one entry for each step.
string part
string[] names     # of this node's steps: a topic that it takes, or an act
uint8[] steps      # which of those names
int64[] began_ns   # system time
float64[] now_s    # the time of the node's watchdogs
int64[] sent_ns    # when the message that it took was published; 0 for a direct call or an act
