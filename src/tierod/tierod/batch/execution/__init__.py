"""Runs jobs, each in a process of its own, on this computer or on a cluster."""
