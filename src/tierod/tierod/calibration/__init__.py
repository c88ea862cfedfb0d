"""Procedures that measure one particular car, and where their results are kept."""
