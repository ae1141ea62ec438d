# All that the perception node follows.
std_msgs/Header header
Track[] tracks
