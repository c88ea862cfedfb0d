"""Braking: by pressure or by a pedal."""
