# The pursuers see 5 m along a clear line, so they must find the evader first.
version: 1
workspace: complex
pursuers:
  - {name: p0, sight: 5.0}
  - {name: p1, sight: 5.0}
  - {name: p2, sight: 5.0}
evaders:
  - {name: e0, speed: 1.2}
time_limit: 60
