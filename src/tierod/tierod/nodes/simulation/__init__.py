"""The simulator node's parts. No car runs these."""
