"""Every stand-in for the world: simulated robots, the autonomous evader and the rehearsal."""
