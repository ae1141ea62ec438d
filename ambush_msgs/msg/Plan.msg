# The team's plan. The planner repeats it as its heartbeat.

std_msgs/Header header
float64 time              # mission time at which it was made
uint32 serial             # counts replans
string trigger            # what called for it
bool certified
Order[] orders            # in the scenario's order of pursuers
Outline[] gates           # of the capture graphs, two points each
Outline[] capture_graphs  # closed rings
float64 plan_ms           # the planner's wall time for each replan so far

# The last status of a mission that had started. A restarted mission node carries on from it.
Status mission
