"""Gazebo in the place of the built-in body."""
