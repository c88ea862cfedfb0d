"""Sets up what tierod runs on. Standard library only, because it runs before anything is installed."""
