from ambush.team import Order, Plan, Role


class Posse:  # a planner: all drive at the first evader
    def __init__(self, scenario, seed):
        self.count, self.dt = len(scenario.pursuers), scenario.dt

    def plan(self, state):
        orders = (Order(Role.ATTACKER, goal=tuple(state.evaders[0].tolist())),) * self.count
        return Plan(state.t, orders, serial=round(state.t / self.dt) + 1)


class Shy:  # an evader: runs from the middle of the team
    def __init__(self, scenario, index, seed):
        self.index, self.speed = index, scenario.evaders[index].speed

    def velocity(self, state):
        away = state.evaders[self.index] - state.pursuers.mean(axis=0)
        return self.speed * away / (away @ away + 1e-9) ** 0.5
