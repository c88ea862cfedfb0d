"""Benchmarks: long runs whose figures the manual quotes."""
