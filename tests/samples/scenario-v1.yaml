# Every key of version 1. Later releases must go on reading this file.
version: 1
workspace:
  boundary: [[0, 0], [8, 0], [8, 6], [0, 6]]
  obstacles:
    - polygon: [[1.5, 1.5], [4, 1.5], [4, 1.9], [1.5, 1.9]]
    - {name: pillar, circle: {center: [6, 2], radius: 0.6}}
    - {name: screen, arc: {center: [4, 3], radius: 1.5, thickness: 0.3, start: 0.5, end: 2.6}}
pursuers:
  - {name: p0, speed: 1.1, capture_radius: 0.5, radius: 0.12, start: [0.5, 0.5], heading: 1.5, sight: 5}
  - {name: p1, model: unicycle, turn_rate: 2.5, heading_gain: 4}
  - {name: p2, model: double-integrator, acceleration: 3, velocity_gain: 8}
evaders:
  - {name: e0, speed: 1.5, sight: 6.5, radius: 0.09, policy: expert, view: global, start: [7, 5]}
dt: 0.1
time_limit: 45
events:
  - {at: 0.2, join: p2}
  - {at: 0.3, vanish: pillar}
  - {at: 0.4, fail: p1}
  - {at: 0.5, appear: screen}
search: {nodes: 40, deadline: 0.5}
