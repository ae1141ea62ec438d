# Five pursuers split into coalitions against two evaders.
version: 1
workspace: complex
pursuers:
  - {name: p0}
  - {name: p1}
  - {name: p2}
  - {name: p3}
  - {name: p4}
evaders:
  - {name: e0}
  - {name: e1}
time_limit: 60
