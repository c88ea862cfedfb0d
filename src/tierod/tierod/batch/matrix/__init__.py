"""The batch file, the files that it names, and the runs that they make."""
