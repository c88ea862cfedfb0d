"""A simulated car's LiDARs, range finders and camera."""
