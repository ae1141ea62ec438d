"""The simulator as PettingZoo and Gymnasium environments. Importing this package registers `Evader-v0`."""

try:
    import gymnasium
    import pettingzoo  # noqa: F401
except ImportError as error:
    raise ImportError(f"ambush.envs needs {error.name}: pip install 'ambush-pursuit[envs]'") from error

from ambush.envs.parallel import PursuitEnv as parallel_env
from ambush.envs.single import as_evader

__all__ = ["as_evader", "parallel_env"]

gymnasium.register("Evader-v0", "ambush.envs.single:EvaderEnv")
