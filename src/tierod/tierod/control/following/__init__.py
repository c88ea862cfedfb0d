"""The follower and the built-in navigators."""
