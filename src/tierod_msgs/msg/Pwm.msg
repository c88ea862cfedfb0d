# For a board's spare outputs. They go off half a second after the last message.
float64[] duties  # 0 to 1, by output
