# The state of the mission. Robots move only while it is fresh and says RUNNING.

string WAITING="waiting"
string RUNNING="running"
string PAUSED="paused"
string CAPTURED="captured"
string TIMED_OUT="timed out"

std_msgs/Header header
string state
string reason      # why it is in this state
string[] blockers  # what would make ambush/start fail now
bool held          # stopped by the operator, so autostart does not apply
float64 time       # seconds spent running
uint32 collisions  # times that a pursuer has touched a wall or a team-mate
string scenario    # a digest, by which a node notices that it was given another scenario

# What events and captures have changed
string[] absent    # pursuers that have not joined
string[] failed    # pursuers that stand still
string[] removed   # obstacles that are not there
string[] captured  # evaders
string[] pending   # events, as "KIND NAME", that wait for a robot to get out of their way
