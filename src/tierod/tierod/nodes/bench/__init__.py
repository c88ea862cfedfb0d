"""The ROS programs of `tierod bench nodes`."""
