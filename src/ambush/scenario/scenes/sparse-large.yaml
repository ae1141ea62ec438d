# Two large blocks, with gaps too wide for one pursuer to hold.
version: 1
workspace:
  boundary: [[0, 0], [10, 0], [10, 10], [0, 10]]
  obstacles:
    - polygon: [[1.8, 5.2], [4.6, 5.2], [4.6, 8.2], [1.8, 8.2]]
    - polygon: [[5.4, 1.8], [8.2, 1.8], [8.2, 4.2], [7.2, 5.0], [5.4, 3.6]]
pursuers: [{name: p0}, {name: p1}, {name: p2}]
evaders: [{name: e0}]
