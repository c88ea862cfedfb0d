"""Keeps the results of the runs, judges them, and writes the reports."""
