# Lamps keep their state. The horn sounds for half a second after each message that asks for it.
bool left   # both together are the hazard lights
bool right
bool headlights
bool horn
