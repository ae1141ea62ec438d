"""Real robots: the fleet file, the pose filter, NatNet's packets and calibration's fit."""
