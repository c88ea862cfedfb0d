"""A VESC motor controller on a serial port."""
