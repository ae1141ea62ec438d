# What commit 9ea0f66 made public, where that differs from release 0.1.0. No line here is ever changed or removed.
calls:
  ambush:load_scenario: path_or_name=None, *, map=None, radius=None
  ambush:Scenario.with_source: self, source, files=..., map_file=None, notes=...
  ambush.scenario:Pursuer: '*, name, speed=1.0, radius=0.1, start=None, heading=None, model=''point'', turn_rate=3.141592653589793,
    heading_gain=3.0, acceleration=5.0, velocity_gain=10.0, base=None, turn_acceleration=None, delay=None, reverse_speed=None,
    command_timeout=None, capture_radius=0.4, sight=None'
  ambush.scenario:Evader: '*, name, speed=1.6, radius=0.1, start=None, heading=None, model=''point'', turn_rate=6.283185307179586,
    heading_gain=3.0, acceleration=5.0, velocity_gain=10.0, base=None, turn_acceleration=None, delay=None, reverse_speed=None,
    command_timeout=None, sight=10.0, policy=''complex'', view=''sight'''
  ambush:Team.commands: self, t, poses, *, conditions=None
  ambush.scenario.floors:office_floor: seed, size=...
  ambush.sim:Episode: scenario, seed=0, planner='hmcts', evader=None
  ambush.sim:Episode.step: self, evader_velocities=None
  ambush.sim:make_evader: scenario, index, seed=0, policy=None
  ambush.sim:warm_up_all: ''
  ambush.advice:Question: scenario, rate=0.95, most_pursuers=10, most_episodes=None, planner='hmcts', first_seed=0
  ambush.advice:advise: question, journal, jobs=1, cluster=None, on_verdict=None
attributes:
- ambush:Scenario.notes
- ambush:Scenario.title
- ambush:Scenario.map_file
commands:
  advise: scenario --map --base --speed --evader-speed --evader-view --time-limit --rate --max-pursuers --planner --episodes
    --seed --jobs --cluster --out --json
  replay: log --gif --html --png --at --json
  play: scenario --map --view --seed --planner --time-limit --web --port --host --url --out --study --ratios --repeats
  collect: --maps --first-map --map --searches --rollouts --guide --jobs --cluster --seed --out --json
  train: --model --seed --out --json data --epochs --unseen --map --searches --rollouts --guide --jobs --cluster --updates
    --generated --start --differential --seconds
names:
  planners: hmcts no-hiders no-search paper chase shooting analytic geometric rl nare
  evaders: simple complex expert adversary
  scenes: basic changing complex curved differential double-integrator heterogeneous irregular limited-view office open
    sparse-large sparse-small two-evaders unicycle
  suites: table pursuers speed evader range scenes hiders expert hard scale
  bases: turtlebot3-burger turtlebot3-waffle turtlebot4 create3
