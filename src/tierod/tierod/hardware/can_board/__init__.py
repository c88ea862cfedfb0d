"""A controller board on a CAN bus. config/tierod.dbc has its frames, and docs/can-board.md its duties."""
