# Three TurtleBot 4s search a store room with their lidars. The intruder reports no pose, and hides. A pallet has been
# left where the map has none.
version: 1
workspace:
  boundary: [[0, 0], [7, 0], [7, 5], [0, 5]]
  obstacles:
    - polygon: [[2, 2.4], [2.5, 2.4], [2.5, 5], [2, 5]]
    - polygon: [[4.3, 1.3], [4.8, 1.3], [4.8, 3.7], [4.3, 3.7]]
    - polygon: [[6, 2.3], [7, 2.3], [7, 2.7], [6, 2.7]]
unmapped:
  - {name: pallet, polygon: [[2.1, 0.7], [2.9, 0.7], [2.9, 1.3], [2.1, 1.3]]}
pursuers:
  - {name: p0, base: turtlebot4, start: [0.6, 0.6], heading: 0, lidar: {range: 8}}
  - {name: p1, base: turtlebot4, start: [0.6, 1.4], heading: 0, lidar: {range: 8}}
  - {name: p2, base: turtlebot4, start: [0.6, 2.2], heading: 0, lidar: {range: 8}}
evaders:
  - {name: e0, speed: 0.35, radius: 0.17, policy: hider}
time_limit: 180
