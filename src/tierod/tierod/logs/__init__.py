"""A run's trace, summary and report."""
