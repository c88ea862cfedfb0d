"""The vehicle description and its geometry and models."""
