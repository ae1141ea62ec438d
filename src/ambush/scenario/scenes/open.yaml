# No obstacle at all: the pursuers can only encircle.
version: 1
workspace:
  boundary: [[0, 0], [10, 0], [10, 10], [0, 10]]
pursuers: [{name: p0}, {name: p1}, {name: p2}]
evaders: [{name: e0}]
