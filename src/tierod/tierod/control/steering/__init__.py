"""Steering: by a stepper on a rack, a servo or a torque motor."""
