"""Which nodes make up the stack, and how they are started without ros2 launch."""
