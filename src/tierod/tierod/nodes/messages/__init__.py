"""Converts between records and ROS messages."""
