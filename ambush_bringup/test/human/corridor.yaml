# A pursuer that barely moves, behind a wall from the evader, who can walk up and round the wall's end.
workspace:
  boundary: [[0, 0], [8, 0], [8, 8], [0, 8]]
  obstacles: [{polygon: [[3.8, 0], [4.2, 0], [4.2, 3], [3.8, 3]]}]
pursuers: [{name: p0, speed: 0.001, start: [7, 2.5]}]
evaders: [{name: e0, speed: 1.0, start: [1, 2], heading: 0}]
time_limit: 600
