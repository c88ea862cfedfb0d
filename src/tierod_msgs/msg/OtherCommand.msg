# A command has come on cmd_vel or motion_profile. The follower's drive would overrule it, so the follower yields.
bool moving      # false for a speed of zero
float64 lasts_s  # the length of a profile
