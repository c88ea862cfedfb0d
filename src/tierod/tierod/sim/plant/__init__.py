"""The simulated car: its body, actuators and sensors."""
