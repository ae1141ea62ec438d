# docker compose -f docker/compose.yaml run --rm simulation [COMMAND]
name: ambush

x-ambush: &ambush
  image: ambush:jazzy
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  volumes:
    - ${AMBUSH_DATA:-../out}:/data
    - /tmp/.X11-unix:/tmp/.X11-unix:ro
    - /dev/input:/dev/input:ro
    - /run/udev:/run/udev:ro
  device_cgroup_rules:
    - c 13:* r # input devices, so that a joystick may be plugged in at any time

x-environment: &environment
  DISPLAY: ${DISPLAY:-}
  QT_X11_NO_MITSHM: "1"
  ROS_HOME: /data/ros # episode logs outlive the container

services:
  simulation:
    <<: *ambush
    environment:
      <<: *environment
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST # simulated commands must never reach a real robot
    command: [ros2, launch, ambush_bringup, gazebo.launch.py]

  hardware:
    <<: *ambush
    profiles: [hardware] # `docker compose up` alone drives no robot
    network_mode: host # DDS discovery and NatNet use multicast
    environment:
      <<: *environment
      ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
      ROS_DISCOVERY_SERVER: ${ROS_DISCOVERY_SERVER:-}
    command: [ros2, launch, ambush_bringup, hardware.launch.py, "fleet:=/data/fleet.yaml"]
