"""The sections of a vehicle file."""
