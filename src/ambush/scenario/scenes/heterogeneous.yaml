# A mixed team against a 2 m/s evader: one quick and small, one large with a long reach, and one ordinary.
version: 1
workspace: complex
pursuers:
  - {name: p0, speed: 2.0, radius: 0.08}
  - {name: p1, capture_radius: 0.8, radius: 0.15}
  - {name: p2}
evaders:
  - {name: e0, speed: 2.0}
