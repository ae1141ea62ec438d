# Robots with inertia on both sides. The limit of 5 m/s^2 and the gain of 10 are the defaults.
version: 1
workspace: complex
pursuers:
  - {name: p0, model: double-integrator}
  - {name: p1, model: double-integrator}
  - {name: p2, model: double-integrator}
evaders:
  - {name: e0, model: double-integrator}
