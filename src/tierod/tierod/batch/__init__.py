"""Many simulated runs at once."""
