# Which commands make sense now. Each field says why its service does not, or is empty. ambush/stop always does.

string start
string home
string reset
string next  # the one that leads on to a running round: "start", "home", "reset", or empty if none does
