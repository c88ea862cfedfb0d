"""The interface to a car, and the last watchdog before it."""
