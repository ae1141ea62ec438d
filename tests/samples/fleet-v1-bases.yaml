# A kept sample of fleet version 1, with the keys for TF and for bases that have mass.
version: 1
frame: {up: z, id: mocap}
robots:
  - name: p0
    base: turtlebot4
    delay: 0.2
    base_frame: base_footprint
    map_frame: lab
    tf_topic: /tb0/tf
    covariance_topic: /tb0/amcl_pose
    max_deviation: 0.3
    cmd_vel: /tb0/cmd_vel
    type: TwistStamped
  - {name: e0, pose_topic: /e0/odometry, pose_error: 0.01, cmd_vel: /e0/cmd_vel, type: Twist, radius: 0.15, max_speed: 0.5,
     max_turn_rate: 2.0, reverse_speed: 0.1, acceleration: 0.7, turn_acceleration: 3.0, delay: 0.1, command_timeout: 0.3}
