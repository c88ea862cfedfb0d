"""What the car is doing, from its sensors."""
