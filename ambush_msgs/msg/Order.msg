# What one pursuer is to do.

string pursuer
string role    # attacker, hider, searcher or idle
string stage   # approach, wait, sweep, strike, encircle or direct
float64 x      # the goal, in the map frame
float64 y
float64 rho    # how strongly its path avoids the evader's sight
string evader  # whom it is after; empty for nobody
