"""Modes, the command gate and watchdogs."""
