"""What stands around the car: the road, its barriers and obstacles."""
