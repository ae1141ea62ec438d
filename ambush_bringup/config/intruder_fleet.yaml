# Three TurtleBot 4s with lidars, for the `intruder` scene. The intruder has no entry, since it is not of the fleet.
version: 1

motive: {server: 127.0.0.1}
frame: {up: y, origin: [3.5, 2.5]}

# Without `mount`, TF gives the lidar's place on the robot.
robots:
  - {name: p0, base: turtlebot4, body: pursuer0, cmd_vel: p0/cmd_vel, type: TwistStamped,
     scan_topic: p0/scan, mount: {x: -0.04, yaw: 1.5708}}
  - {name: p1, base: turtlebot4, body: pursuer1, cmd_vel: p1/cmd_vel, type: TwistStamped,
     scan_topic: p1/scan, mount: {x: -0.04, yaw: 1.5708}}
  - {name: p2, base: turtlebot4, body: pursuer2, cmd_vel: p2/cmd_vel, type: TwistStamped,
     scan_topic: p2/scan, mount: {x: -0.04, yaw: 1.5708}}
