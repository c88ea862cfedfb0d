"""Devices that we cannot have, emulated at their wire and backed by the simulated car."""
