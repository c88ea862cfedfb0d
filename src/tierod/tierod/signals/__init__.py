"""Filters, tables and paths."""
