"""The motion monitor: it holds the commands, the model and the sensors against each other."""
