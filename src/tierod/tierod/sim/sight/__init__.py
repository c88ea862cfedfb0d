"""LiDARs, range finders and cameras."""
