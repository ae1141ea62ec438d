# What release 9ea0f66 made public, beyond interface-0.1.0.yaml. No line here is ever changed or removed.
executables:
  ambush_bringup: calibrate console watchdog
  ambush_sim: gazebo_bridge gazebo_markers
launches:
  gazebo:
    planner: hmcts no-hiders no-search paper chase shooting analytic geometric rl nare
    evader: scenario joystick simple complex expert adversary
    joy: window gamepad console external
    respawn: true false
    console: true false
    console_host: ''
    console_port: ''
    console_url: ''
    driver_view: evader global
    lockstep: true false
  hardware:
    model: scenario point unicycle double-integrator differential wheeled
    planner: hmcts no-hiders no-search paper chase shooting analytic geometric rl nare
    evader: scenario joystick simple complex expert adversary
    joy: window gamepad console external
    respawn: true false
    console: true false
    console_host: ''
    console_port: ''
    console_url: ''
    driver_view: evader global
  sim:
    model: scenario point unicycle double-integrator differential wheeled
    planner: hmcts no-hiders no-search paper chase shooting analytic geometric rl nare
    evader: scenario joystick simple complex expert adversary
    joy: window gamepad console external
    respawn: true false
    console: true false
    console_host: ''
    console_port: ''
    console_url: ''
    driver_view: evader global
  stage:
    planner: hmcts no-hiders no-search paper chase shooting analytic geometric rl nare
    evader: scenario joystick simple complex expert adversary
    joy: window gamepad console external
    respawn: true false
    console: true false
    console_host: ''
    console_port: ''
    console_url: ''
    driver_view: evader global
interfaces:
  msg/Round.msg: string HOMING="homing"; std_msgs/Header header; uint32 number; int64 seed; geometry_msgs/Pose[]
    starts; bool teleport; string began; uint32 pauses; string log; string summary; string[] interlocks; RoundResult[]
    results
  msg/RoundResult.msg: string ABANDONED="abandoned"; uint32 number; string outcome; float64 time; uint32 collisions;
    uint32 pauses; int64 seed; string began; string log
# Of a rehearsal with markers, in which p0's sight is limited and a joystick drives e0. Both releases had most of these.
topics_and_services:
  ambush_msgs/msg/Interlock: ambush/interlock
  ambush_msgs/msg/Plan: ambush/plan
  ambush_msgs/msg/Round: ambush/round ambush/round_backup
  ambush_msgs/msg/Status: ambush/status
  ambush_msgs/srv/ApplyEvent: ambush/event
  diagnostic_msgs/msg/DiagnosticArray: diagnostics
  geometry_msgs/msg/PoseArray: ambush/last_poses ambush/waypoints rehearsal/truth
  geometry_msgs/msg/PoseStamped: p0/pose e0/pose e0/sighting
  geometry_msgs/msg/TwistStamped: rehearsal/p0/cmd_vel rehearsal/e0/cmd_vel
  nav_msgs/msg/OccupancyGrid: ambush/map
  nav_msgs/msg/Path: p0/path
  sensor_msgs/msg/Joy: joy
  std_srvs/srv/Trigger: ambush/start ambush/stop ambush/home ambush/reset
  visualization_msgs/msg/MarkerArray: ambush/markers
parameters:
  controller_p0: scenario map model timeout rate robot cmd_vel_topic cmd_vel_type max_speed max_turn_rate reaction avoid_absent
  mission: autostart exit_on_finish log planner interlocks teleports seed
  optitrack: fleet
  planner: planner patience lockstep seed
  preflight: fleet
  rehearsal: fleet noise latency loss wheel_error weakness runs_on truth streaming hidden
  teleop: robot joy_mapping
