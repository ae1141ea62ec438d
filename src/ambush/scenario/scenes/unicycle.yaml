# Differential drive on both sides. The turn rates (pi and 2 pi rad/s) and the gain of 3 are the defaults.
version: 1
workspace: complex
pursuers:
  - {name: p0, model: unicycle}
  - {name: p1, model: unicycle}
  - {name: p2, model: unicycle}
evaders:
  - {name: e0, model: unicycle}
