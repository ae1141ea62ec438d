# What release 0.2.0 added. No line here is ever changed or removed.
calls:
  ambush:Episode: scenario, seed=0, planner='hmcts', evader=None
  ambush:Episode.play: self
  ambush.bench:compare: scenario, planners, *, evader=None, sweep=None, trials=20, seed=0, jobs=1, out=None
  ambush.envs:parallel_env: scenario='complex', *, planner=None, evader=None, render_mode=None
  ambush.envs:as_evader: policy
  ambush.geometry:Floor: scenario, removed=...
  ambush.geometry:Floor.clearance: self, point
  ambush.geometry:Floor.sees: self, a, b
  ambush.geometry:Floor.distance: self, a, b
  ambush.geometry:Floor.path: self, a, b
attributes:
- ambush:Episode.result
commands:
  replay: log --mcap --csv
  bench: --sweep
names:
  evaders: person trained
  suites: held-out
  extras: envs mcap
