"""Side-slip observers."""
