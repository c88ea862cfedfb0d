"""One way to read and write users' files."""
