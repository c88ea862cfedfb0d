"""Listens to a running stack, and records it."""
