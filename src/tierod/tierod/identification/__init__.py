"""Fits a vehicle's values to logs."""
