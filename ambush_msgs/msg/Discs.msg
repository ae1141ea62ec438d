# Places in the map frame, each with the same radius: a scan's returns, unmapped obstacles, or where an evader may be.
std_msgs/Header header
float32 radius  # m
float32[] xy    # x, y, x, y...
