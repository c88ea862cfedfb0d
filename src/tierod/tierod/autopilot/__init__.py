"""Starting a team's navigation from a button, and speech."""
