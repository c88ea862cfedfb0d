"""The simulated car and its world, and runs in it."""
