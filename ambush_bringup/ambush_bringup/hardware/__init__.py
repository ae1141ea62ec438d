"""Real robots: the fleet file, poses from OptiTrack or from topics, and the preflight."""
