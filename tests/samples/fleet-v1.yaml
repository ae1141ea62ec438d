# A kept sample of fleet version 1, with every key of the first release.
version: 1
motive: {server: 127.0.0.1, local: 127.0.0.1, multicast: false, group: 239.255.42.99, command_port: 1510, data_port: 1511}
frame: {up: y, origin: [2.5, 1.5], yaw: 0.5}
pose_rate: 30
reaction_time: 0.5
margin: 0.03
robots:
  - name: e0
    pose_topic: /vrpn_mocap/prey/pose
    cmd_vel: /prey/cmd_vel
    type: Twist
    drive: holonomic
    max_speed: 3.0
    max_turn_rate: 2.0
  - {name: p0, body: Robot 1, yaw_offset: 1.57, cmd_vel: one/cmd_vel, type: TwistStamped, max_speed: 0.22, max_turn_rate: 2.8}
  - {name: spare, body: 7, cmd_vel: two/cmd_vel, type: Twist, max_speed: 0.22, max_turn_rate: 2.8}
