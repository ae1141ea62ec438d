# After the paper's testbed: 5 x 5 m of desks and partitions, and differential-drive robots at a tenth of the
# simulation's speed, so with ten times its time limit.
version: 1
workspace:
  boundary: [[0, 0], [5, 0], [5, 5], [0, 5]]
  obstacles:
    - polygon: [[0.8, 0.8], [0.8, 2], [1.1, 2], [1.1, 1.1], [2.1, 1.1], [2.1, 0.8]]
    - polygon: [[2.9, 0.8], [2.9, 1.3], [4.2, 1.3], [4.2, 0.8]]
    - polygon: [[2, 2.1], [2, 2.7], [3.1, 2.7], [3.1, 2.1]]
    - polygon: [[0.75, 2.9], [0.75, 4.2], [1.25, 4.2], [1.25, 2.9]]
    - polygon: [[3.3, 3.9], [3.3, 4.2], [4.2, 4.2], [4.2, 2.1], [3.9, 2.1], [3.9, 3.9]]
    - polygon: [[2.1, 3.5], [2.1, 4.2], [2.5, 4.2], [2.5, 3.5]]
pursuers:
  - {name: p0, model: unicycle, speed: 0.1}
  - {name: p1, model: unicycle, speed: 0.1}
  - {name: p2, model: unicycle, speed: 0.1}
evaders:
  - {name: e0, model: unicycle, speed: 0.16, sight: 2.5}
time_limit: 300
