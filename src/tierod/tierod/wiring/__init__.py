"""Which part takes and gives what. Lockstep, the ROS nodes and the single process all run from this."""
