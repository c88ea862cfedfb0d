"""The car's geometry and physics."""
