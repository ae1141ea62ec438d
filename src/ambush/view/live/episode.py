"""An episode in which a person steers the first evader."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from ambush.scenario import Scenario
from ambush.sim import Episode, Frame, Result, make_evader

COUNTDOWN = 3.0  # s before the robots move
MAX_LAG = 0.15  # s that the engine may fall behind real time; past it the game slows down rather than skips


@dataclass(frozen=True)
class SteeredResult(Result):
    """`captured` is of the person's evader alone, since their round ends with it."""

    steered: str  # that evader's name


class SteeredEpisode:
    """Any other evaders follow their policies."""

    def __init__(self, scenario: Scenario, seed: int, planner: str) -> None:
        self.episode = Episode(scenario, seed, planner)
        self._evader = scenario.evaders[0]
        self._others = [make_evader(scenario, index, seed) for index in range(1, len(scenario.evaders))]

    @property
    def frame(self) -> Frame:
        return self.episode.frame

    @property
    def over(self) -> bool:
        """Whether the time is up or the person is captured."""
        return self.episode.finished or self._evader.name in self.frame.state.conditions.captured

    @property
    def result(self) -> SteeredResult:
        name = self._evader.name
        result = SteeredResult(**asdict(self.episode.result), steered=name)
        return replace(result, captured=name in self.frame.state.conditions.captured)

    def step(self, stick: tuple[float, float]) -> Frame:
        """Advance by one tick. `stick` is the velocity in the map frame, as a share of the evader's speed."""
        others = [other.velocity(self.frame.state) for other in self._others]
        return self.episode.step(np.array([np.multiply(stick, self._evader.speed), *others]))
